/** Version 2: what repacking and pruning need. */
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
`;
