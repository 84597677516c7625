import type { ObjectId } from "@packwire/oid";
import { expandRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { findUnreachable, type History } from "@packwire/walk";
import { trackingRef } from "../remote/defaults.ts";
import type { Remote } from "../remote/remote.ts";
import type { Lease, PushToOptions } from "./options.ts";

export interface PushContext {
  readonly store: Store;
  readonly history: History;
  readonly remote: Remote;
}

/** Whether a lease allows a remote ref to be overwritten, and if not, why. Undefined if there is none for it. */
export async function checkLease(
  context: PushContext,
  name: string,
  oldId: ObjectId | undefined,
  { forceWithLease, forceIfIncludes }: PushToOptions,
): Promise<{ broken?: string } | undefined> {
  const leases: readonly Lease[] = forceWithLease === true ? [{}] : forceWithLease || [];
  const lease =
    leases.find(({ ref }) => ref && expandRefName(ref).includes(name)) ?? leases.find(({ ref }) => !ref);
  if (!lease) return undefined;
  const tracking = lease.expected === undefined ? trackingRef(context.remote, name) : undefined;
  const expected = tracking ? (await context.store.refs.resolve(tracking)).id : (lease.expected ?? undefined);
  if (expected !== oldId) return { broken: "stale info" };
  return forceIfIncludes && tracking && oldId && !(await wasIncluded(context, name, tracking, oldId))
    ? { broken: "remote ref updated since checkout" }
    : {};
}

/** Whether the local branch of this name has contained `id` at any time since that was fetched. */
async function wasIncluded(
  { store, history }: PushContext,
  name: string,
  tracking: string,
  id: ObjectId,
): Promise<boolean> {
  const fetchedAt = (await store.refs.readLog(tracking)).at(-1)?.committer.time ?? 0;
  const log = await store.refs.readLog(name);
  // The last entry from before then says where the branch was at the time.
  const start = log.findLastIndex(({ committer }) => committer.time < fetchedAt);
  const tips: ObjectId[] = [];
  for (const { newId } of log.slice(Math.max(start, 0))) if (await store.objects.has(newId)) tips.push(newId);
  const commit = await history.peel(id);
  return commit !== undefined && (await findUnreachable(history, tips, [commit.id])).length === 0;
}
