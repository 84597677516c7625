/** Version 1's views and functions for users. */
export const RELATIONS: string = `
create function packwire.as_text(bytes bytea) returns text language plpgsql immutable strict as $$
begin
  return convert_from(bytes, 'UTF8');
exception when character_not_in_repertoire then
  return encode(bytes, 'escape');
end $$;

create view packwire.refs as
  select r.name as repository, packwire.as_text(s.name) as name, coalesce(s.id, t.id) as id,
    coalesce(s.peeled, t.peeled) as peeled, packwire.as_text(s.target) as target
  from packwire.stored_refs s
  join packwire.repositories r on r.id = s.repository
  left join packwire.stored_refs t on t.repository = s.repository and t.name = s.target;

create view packwire.commits as
  select r.name as repository, c.id, c.tree, c.parents, c.author_name, c.author_email, c.author_time,
    c.committer_name, c.committer_email, c.committer_time, c.message
  from packwire.repositories r
  join packwire.stored_commits c on c.family = r.family
  where exists (
    select from packwire.pack_commits p join packwire.repository_packs l on l.file = p.file
    where p.id = c.id and l.repository = r.id
  );

create view packwire.tree_entries as
  select r.name as repository, t.id as tree, e.name,
    lpad(concat(nullif(e.mode >> 15, 0), (e.mode >> 12) & 7, 0, (e.mode >> 6) & 7, (e.mode >> 3) & 7, e.mode & 7), 6, '0') as mode,
    case e.mode when 16384 then 'tree' when 57344 then 'commit' else 'blob' end as type,
    encode(substring(t.ids from ((e.number - 1) * length(t.id) / 2 + 1)::integer for length(t.id) / 2), 'hex') collate "C" as id
  from packwire.repositories r
  join packwire.stored_trees t on t.family = r.family
  cross join unnest(t.modes, t.names) with ordinality as e (mode, name, number);

create view packwire.deploys as
  select d.id, r.name as repository, d.branch, d.commit, d.status, d.error, d.file_count, d.started_at, d.finished_at
  from packwire.stored_deploys d join packwire.repositories r on r.id = d.repository;

-- The tree of a commit's id, or of a ref's name, full or short.
create function packwire.tree_of(repository text, revision text) returns text language sql stable strict as $$
  select c.tree from packwire.commits c where c.repository = $1 and c.id = coalesce((
    select coalesce(s.peeled, s.id, t.peeled, t.id)
    from unnest(array['', 'refs/', 'refs/tags/', 'refs/heads/']) with ordinality as p (prefix, rank)
    join packwire.repositories r on r.name = $1
    join packwire.stored_refs s on s.repository = r.id and s.name = convert_to(p.prefix || $2, 'UTF8')
    left join packwire.stored_refs t on t.repository = r.id and t.name = s.target
    order by p.rank limit 1
  ), $2)
$$;

create function packwire.files(repository text, revision text)
returns table (path text, mode text, type text, id text) language sql stable strict set jit = off as $$
  with recursive walk (path, mode, type, id) as (
    select null::text, '', 'tree', packwire.tree_of($1, $2) collate "C"
    union all
    select concat_ws('/', w.path, e.name), e.mode, e.type, e.id from walk w
    cross join lateral (select * from packwire.tree_entries e where e.repository = $1 and e.tree = w.id offset 0) e
    where w.type = 'tree'
  )
  select * from walk where type <> 'tree' order by path collate "C"
$$;

create function packwire.read_file(repository text, revision text, path text) returns bytea language plpgsql stable strict as $$
declare
  found_id text := packwire.tree_of($1, $2);
  found_type text;
  part text;
begin
  foreach part in array string_to_array($3, '/') loop
    select e.id, e.type into found_id, found_type from packwire.tree_entries e
    where e.repository = $1 and e.tree = found_id and e.name = part;
  end loop;
  return case when found_type = 'blob' then packwire.read_object($1, found_id) end;
end $$;
`;
