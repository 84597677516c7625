/** Version 1's own tables. Users query the views over them. */
export const TABLES: string = `
create schema if not exists packwire;
create table packwire.schema_version (version integer not null);
insert into packwire.schema_version values (0);

-- A repository and its forks.
create table packwire.families (id integer generated always as identity primary key);

create table packwire.repositories (
  id integer generated always as identity primary key,
  name text collate "C" not null unique,
  uuid uuid not null default gen_random_uuid(),
  family integer not null references packwire.families,
  hash text not null check (hash in ('sha1', 'sha256')),
  config bytea not null,
  shallow text[] not null default '{}',
  deployed_branches text[] not null default '{}',
  created_at timestamptz not null default now()
);
create index on packwire.repositories (family);

-- Bytes that never change. One that nothing uses is swept once it has not been touched for a while.
create table packwire.stored_files (
  id bigint generated always as identity primary key,
  touched_at timestamptz not null default now()
);

-- Each but a file's last has 1 MiB.
create table packwire.chunks (
  file bigint references packwire.stored_files on delete cascade,
  number integer,
  data bytea not null,
  primary key (file, number)
);
alter table packwire.chunks alter data set storage external;

-- The file is the pack, and then its version 2 index.
create table packwire.packs (
  file bigint primary key references packwire.stored_files on delete cascade,
  size bigint not null,
  index_size bigint not null,
  in_relations boolean not null default false
);
create index on packwire.packs (file) where not in_relations;

create table packwire.repository_packs (
  repository integer references packwire.repositories on delete cascade,
  file bigint references packwire.packs,
  primary key (repository, file)
);
create index on packwire.repository_packs (file);

create table packwire.large_files (
  repository integer references packwire.repositories on delete cascade,
  id text collate "C",
  size bigint not null,
  file bigint not null references packwire.stored_files,
  primary key (repository, id)
);
create index on packwire.large_files (file);

create table packwire.stored_refs (
  repository integer references packwire.repositories on delete cascade,
  name bytea,
  id text collate "C",
  peeled text collate "C",
  target bytea check ((id is null) <> (target is null)),
  primary key (repository, name)
);

-- A line is in the format of git's own files.
create table packwire.reflogs (
  repository integer references packwire.repositories on delete cascade,
  name bytea,
  position bigint generated always as identity,
  line bytea not null,
  primary key (repository, name, position)
);

create table packwire.stored_commits (
  family integer references packwire.families on delete cascade,
  id text collate "C",
  tree text collate "C" not null,
  parents text[] not null,
  author_name text not null,
  author_email text not null,
  author_time timestamptz,
  committer_name text not null,
  committer_email text not null,
  committer_time timestamptz,
  message text not null,
  primary key (family, id)
);

create table packwire.pack_commits (
  file bigint references packwire.packs on delete cascade,
  id text collate "C",
  primary key (id, file)
);
create index on packwire.pack_commits (file);

-- A row for each entry would take several times the space. The ids are raw, and end to end.
create table packwire.stored_trees (
  family integer references packwire.families on delete cascade,
  id text collate "C",
  modes integer[] not null,
  names text[] not null,
  ids bytea not null,
  primary key (family, id)
);

create table packwire.stored_deploys (
  id bigint generated always as identity primary key,
  repository integer not null references packwire.repositories on delete cascade,
  branch text not null,
  commit text,
  status text not null default 'running' check (status in ('running', 'succeeded', 'failed', 'interrupted')),
  error text,
  file_count integer not null default 0,
  started_at timestamptz not null default now(),
  finished_at timestamptz
);
create index on packwire.stored_deploys (repository);
`;
