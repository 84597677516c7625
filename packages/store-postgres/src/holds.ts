// A writer keeps a row fresh while it works, and nothing is pruned while there is one.

import { GitError } from "@packwire/bytes";
import type { PackHold } from "@packwire/store";
import { type Database, Lock, type Query, takeLock } from "./database.ts";

const RENEW_MS = 2000;
/** A writer that has not been heard of for this long is taken to be dead. */
export const HOLD_LIFETIME_MS = 10_000;

/** A prune that is being committed is waited for here, and not in a query, which would use up a connection that it needs. */
async function insertHold(query: Query, repository: number): Promise<string> {
  for (;;) {
    const [row] = await query<{ id: string }>(
      "insert into packwire.holds (repository) select $2::int where pg_try_advisory_xact_lock_shared($1::int, $2::int) returning id",
      Lock.holds,
      repository,
    );
    if (row) return row.id;
    await new Promise((resume) => setTimeout(resume, 20));
  }
}

export async function takeHold({ query }: Database, repository: number): Promise<PackHold> {
  const id = await insertHold(query, repository);
  const renew = (): Promise<unknown[]> =>
    query("update packwire.holds set renewed_at = now() where id = $1 returning 1", id);
  const timer = setInterval(() => renew().catch(() => {}), RENEW_MS).unref();
  return {
    async confirm() {
      if ((await renew()).length === 0)
        throw new GitError(
          "timeout",
          "the write has stalled for so long that what it needs may have been pruned",
        );
    },
    async release() {
      clearInterval(timer);
      // One that cannot be removed lapses.
      await query("delete from packwire.holds where id = $1", id).catch(() => {});
    },
  };
}

/** Whether no writer is at work. If so, none can start until the transaction ends. */
export async function excludeWriters(query: Query, repository: number): Promise<boolean> {
  // A transaction that has called `write_object` may stay open for long, and to wait for it would hold up the next one.
  const free = await query(
    "select where pg_try_advisory_xact_lock($1::int, $2::int)",
    Lock.sqlWriters,
    repository,
  );
  if (free.length === 0) return false;
  await takeLock(query, Lock.holds, repository);
  await query(
    "delete from packwire.holds where repository = $1 and renewed_at < clock_timestamp() - make_interval(secs => $2)",
    repository,
    HOLD_LIFETIME_MS / 1000,
  );
  return (await query("select from packwire.holds where repository = $1 limit 1", repository)).length === 0;
}
