import type { ObjectId } from "@packwire/oid";
import type { Pruning } from "@packwire/store";
import { type Database, Lock, type Query, takeLock } from "./database.ts";
import { excludeWriters, HOLD_LIFETIME_MS } from "./holds.ts";
import { removeFiles } from "./sweep.ts";

interface Replacement {
  readonly repository: number;
  readonly family: number;
  readonly added: readonly string[];
  readonly replaced: readonly string[];
  readonly pruning: Pruning | undefined;
}

const POLL_MS = 100;

/** The new packs take the place of the old, and inherit what the relations know of them. */
async function swap(
  query: Query,
  { repository, family, added, replaced, pruning }: Replacement,
): Promise<void> {
  await query("insert into packwire.repository_packs select $1, unnest($2::bigint[])", repository, added);
  await query(
    "update packwire.packs set in_relations = (select bool_and(in_relations) from packwire.packs where file = any ($2::bigint[])) where file = any ($1::bigint[])",
    added,
    replaced,
  );
  await query(
    `insert into packwire.pack_commits select $1::bigint, id from (
       select id from packwire.pack_commits where file = any ($2::bigint[]) except select unnest($3::text[])
     ) kept where $1::bigint is not null`,
    ...[added[0] ?? null, replaced, pruning?.ids ?? []],
  );
  await query(
    "delete from packwire.repository_packs where repository = $1 and file = any ($2::bigint[])",
    repository,
    replaced,
  );
  await query("update packwire.packs set replaced_in = $2 where file = any ($1::bigint[])", replaced, family);
  await query("update packwire.stored_files set touched_at = now() where id = any ($1::bigint[])", replaced);
}

/** Removes what the relations say of objects that no pack of the family holds any more. */
async function forget(query: Query, family: number, ids: readonly ObjectId[]): Promise<void> {
  await query(
    `with listed as (
       select distinct p.file, p as pack from packwire.packs p join packwire.repository_packs l using (file)
       join packwire.repositories r on r.id = l.repository where r.family = $1
     ), known as (
       select id from packwire.stored_commits where family = $1 and id = any ($2::text[])
       union all select id from packwire.stored_trees where family = $1 and id = any ($2::text[])
     ), gone as (
       select id from known where not exists (select from listed where packwire.find_entry(pack, decode(id, 'hex')) is not null)
     ), commits as (delete from packwire.stored_commits where family = $1 and id in (select id from gone))
     delete from packwire.stored_trees where family = $1 and id in (select id from gone)`,
    family,
    ids,
  );
}

/** Undefined if a writer is in the way. */
async function attempt(query: Query, replacement: Replacement): Promise<boolean | undefined> {
  const { repository, family, replaced, pruning } = replacement;
  if (pruning && !(await excludeWriters(query, repository))) return undefined;
  if (pruning) await takeLock(query, Lock.refs, repository);
  await takeLock(query, Lock.packs, repository);
  const listed = await query(
    "select from packwire.repository_packs where repository = $1 and file = any ($2::bigint[])",
    repository,
    replaced,
  );
  if (listed.length < replaced.length || (pruning && !(await pruning.isSafe()))) return false;
  await swap(query, replacement);
  if (pruning) await forget(query, family, pruning.ids);
  return true;
}

/** `PackStorage.replace`. A prune outwaits a dead writer, and then removes the old packs at once, secrets and all. */
export async function replacePacks(database: Database, replacement: Replacement): Promise<boolean> {
  let isMade: boolean | undefined;
  for (const until = Date.now() + HOLD_LIFETIME_MS + 1000; isMade === undefined && Date.now() < until; ) {
    isMade = await database.transaction((query) => attempt(query, replacement));
    if (isMade === undefined) await new Promise((resume) => setTimeout(resume, POLL_MS));
  }
  if (isMade && replacement.pruning)
    await removeFiles(
      database.query,
      "id in (select file from packwire.packs where replaced_in = $1)",
      replacement.family,
    );
  return isMade ?? false;
}
