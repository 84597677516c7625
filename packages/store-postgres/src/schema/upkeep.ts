/** Version 2: what repacking, pruning and scans of refs need. */
export const UPKEEP: string = `
-- After its index, a pack's file holds those of these three that it has.
alter table packwire.packs
  add bitmap_size bigint not null default 0,
  add graph_size bigint not null default 0,
  add times_size bigint not null default 0,
  -- When its newest object arrived.
  add arrived_at timestamptz not null default now(),
  -- The family in which a repack has replaced it.
  add replaced_in integer;
update packwire.packs p set arrived_at = f.touched_at from packwire.stored_files f where f.id = p.file;
create index on packwire.packs (replaced_in) where replaced_in is not null;

-- The writers at work, for whom a prune waits. None outlives a crash of the database.
create unlogged table packwire.holds (
  id uuid primary key default gen_random_uuid(),
  repository integer not null,
  renewed_at timestamptz not null default now()
);

-- The planner takes a repository to have as few refs as most do, and would sort all of them for each page.
create function packwire.first_refs(integer, bytea, bytea, integer) returns setof packwire.stored_refs
stable language sql set enable_sort = off as
  'select * from packwire.stored_refs where repository = $1 and name >= $2 and name < $3 order by name limit $4';
`;
