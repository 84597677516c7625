import { isGitError } from "@packwire/bytes";
import type { Database, Query } from "./database.ts";

const DAY_SECONDS = 86_400;
const SWEEP_INTERVAL_MS = 3_600_000;
const sweptAt = /* @__PURE__ */ new WeakMap<Database, number>();

/** A foreign key refuses the removal of whatever has come into use meanwhile. */
const unlessUsed = (error: unknown): unknown[] | Promise<never> =>
  isGitError(error, "not-found") ? [] : Promise.reject(error);

/** Removes, one at a time, the files that meet a condition and that nothing uses. Returns how many. */
export async function removeFiles(query: Query, condition: string, value: unknown): Promise<number> {
  const unused = await query<{ id: string }>(
    `select id::text from packwire.stored_files f where ${condition}
     and not exists (select from packwire.repository_packs where file = f.id) and not exists (select from packwire.large_files where file = f.id)`,
    value,
  );
  let count = 0;
  for (const { id } of unused)
    count += (
      await query("delete from packwire.stored_files where id = $1 returning 1", id).catch(unlessUsed)
    ).length;
  return count;
}

/** Sweeps the whole database, unless this process has lately. */
export async function sweepIfDue(database: Database): Promise<void> {
  if (Date.now() - (sweptAt.get(database) ?? 0) < SWEEP_INTERVAL_MS) return;
  sweptAt.set(database, Date.now());
  await sweepDatabase(database, DAY_SECONDS);
}

/** Removes the files that nothing has used for this long. Returns how many. */
export async function sweepDatabase({ query }: Database, seconds: number): Promise<number> {
  const count = await removeFiles(query, "touched_at <= now() - make_interval(secs => $1)", seconds);
  await query("delete from packwire.holds where renewed_at < now() - make_interval(secs => $1)", DAY_SECONDS);
  await query(
    "delete from packwire.families f where not exists (select from packwire.repositories where family = f.id)",
  ).catch(unlessUsed);
  await query(
    "update packwire.stored_deploys set status = 'interrupted' where status = 'running' and started_at <= now() - make_interval(secs => $1)",
    seconds,
  );
  return count;
}
