import { type History, isAncestor } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import { expandRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { type Remote, trackingRef } from "../remote.ts";
import type { PushTarget } from "./matching.ts";
import type { PushToOptions } from "./push.ts";

export type PushStatus =
  | "new"
  | "fast-forward"
  | "forced"
  | "deleted"
  | "up-to-date"
  /** By this side, so it was not sent. */
  | "rejected"
  | "remote-rejected";

/** What a push did with one ref. */
export interface PushedRef {
  /** Where it was pushed, without credentials. */
  readonly url: string;
  /** The local ref, or the revision as it was given. Undefined for a deletion. */
  readonly source: string | undefined;
  readonly destination: string;
  readonly oldId: ObjectId | undefined;
  readonly newId: ObjectId | undefined;
  readonly status: PushStatus;
  /** Why it was rejected. */
  readonly reason?: string;
}

export function isRejected({ status }: PushedRef): boolean {
  return status === "rejected" || status === "remote-rejected";
}

/** The value that a remote ref must have for it to be overwritten. Null if it must not exist. */
export interface Lease {
  /** Default: every ref that is pushed. */
  readonly ref?: string;
  /** Default: the value of its remote-tracking ref. */
  readonly expected?: ObjectId | null;
}

async function leaseOf(
  store: Store,
  remote: Remote,
  name: string,
  leases: readonly Lease[],
): Promise<ObjectId | null | undefined> {
  const lease =
    leases.find(({ ref }) => ref && expandRefName(ref).includes(name)) ?? leases.find(({ ref }) => !ref);
  if (!lease || lease.expected !== undefined) return lease?.expected;
  const tracking = trackingRef(remote, name);
  return (tracking && (await store.refs.resolve(tracking)).id) || null;
}

/** Whether an update may be sent, by git's rules. */
export async function judgePush(
  { store, history, remote }: { store: Store; history: History; remote: Remote },
  { destination, newId, force }: PushTarget,
  oldId: ObjectId | undefined,
  options: PushToOptions,
): Promise<Pick<PushedRef, "status" | "reason">> {
  if (newId && newId === oldId) return { status: "up-to-date" };
  const { forceWithLease = [] } = options;
  const expected = await leaseOf(
    store,
    remote,
    destination,
    forceWithLease === true ? [{}] : forceWithLease || [],
  );
  const forced = force || options.force;
  if (expected !== undefined && expected !== (oldId ?? null) && !forced)
    return { status: "rejected", reason: "stale info" };
  if (!newId) return { status: "deleted" };
  if (!oldId) return { status: "new" };

  // Reading an object that a partial clone lacks would fetch it.
  const isKnown = await history.objects.has(oldId);
  const [before, after] = [isKnown && (await history.peel(oldId)), await history.peel(newId)];
  let reason: string | undefined;
  if (destination.startsWith("refs/tags/")) reason = "already exists";
  else if (!isKnown) reason = "fetch first";
  else if (!before || !after) reason = "needs force";
  else if (!(await isAncestor(history, before.id, after.id, options))) reason = "non-fast-forward";
  if (!reason) return { status: "fast-forward" };
  return forced || expected !== undefined ? { status: "forced" } : { status: "rejected", reason };
}
