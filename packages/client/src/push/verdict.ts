import type { ObjectId } from "@packwire/oid";
import { isAncestor } from "@packwire/walk";
import { checkLease, type PushContext } from "./lease.ts";
import type { PushTarget } from "./matching.ts";
import type { PushedRef, PushToOptions } from "./options.ts";

export function isRejected({ status }: PushedRef): boolean {
  return status === "rejected" || status === "remote-rejected";
}

/** Whether an update may be sent, by git's rules. */
export async function judgePush(
  context: PushContext,
  { destination, newId, force }: PushTarget,
  oldId: ObjectId | undefined,
  options: PushToOptions,
): Promise<Pick<PushedRef, "status" | "reason">> {
  if (newId && newId === oldId) return { status: "up-to-date" };
  const { history } = context;
  const lease = await checkLease(context, destination, oldId, options);
  const forced = force || options.force;
  if (lease?.broken && !forced) return { status: "rejected", reason: lease.broken };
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
  if (!reason) return { status: lease?.broken ? "forced" : "fast-forward" };
  return forced || lease ? { status: "forced" } : { status: "rejected", reason };
}
