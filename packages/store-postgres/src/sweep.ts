import { isGitError } from "@packwire/bytes";
import type { Database } from "./database.ts";

/** Removes the files that nothing has used for this long, one at a time. Returns how many. */
export async function sweepDatabase({ query }: Database, seconds: number): Promise<number> {
  const unused = await query<{ id: string }>(
    `select id::text from packwire.stored_files f where touched_at <= now() - make_interval(secs => $1)
     and not exists (select from packwire.repository_packs where file = f.id) and not exists (select from packwire.large_files where file = f.id)`,
    seconds,
  );
  // A foreign key refuses the removal of whatever has come into use meanwhile.
  const unlessUsed = (error: unknown): unknown[] | Promise<never> =>
    isGitError(error, "not-found") ? [] : Promise.reject(error);
  let count = 0;
  for (const { id } of unused)
    count += (
      await query("delete from packwire.stored_files where id = $1 returning 1", id).catch(unlessUsed)
    ).length;
  await query(
    "delete from packwire.families f where not exists (select from packwire.repositories where family = f.id)",
  ).catch(unlessUsed);
  await query(
    "update packwire.stored_deploys set status = 'interrupted' where status = 'running' and started_at <= now() - make_interval(secs => $1)",
    seconds,
  );
  return count;
}
