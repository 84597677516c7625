import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { type History, isAncestor } from "@packwire/walk";
import type { WantedRef } from "./selection.ts";

export type FetchStatus =
  | "new"
  | "up-to-date"
  | "fast-forward"
  | "forced"
  | "tag-updated"
  | "pruned"
  | "rejected"
  /** It has no destination. */
  | "fetched";

/** What a fetch did with one ref. */
export interface FetchedRef {
  /** The remote's name for it. Undefined for a pruned ref. */
  readonly source: string | undefined;
  readonly destination: string | undefined;
  readonly oldId: ObjectId | undefined;
  readonly newId: ObjectId | undefined;
  readonly status: FetchStatus;
  /** Why it was rejected. */
  readonly reason?: string;
  /** How it is listed in `FETCH_HEAD`, if at all. */
  readonly listing?: "merge" | "not-for-merge";
}

export const SHALLOW_REFUSAL = "shallow roots are not allowed to be updated";

/** To git, a ref that would have needed new shallow roots is worth a warning, and is no failure. */
export function isFailure({ status, reason }: FetchedRef): boolean {
  return status === "rejected" && reason !== SHALLOW_REFUSAL;
}

/** What should become of a ref whose objects have arrived. */
export async function judge(
  history: History,
  wanted: WantedRef,
  oldId: ObjectId | undefined,
  signal: AbortSignal | undefined,
): Promise<FetchedRef> {
  const { source, destination, id, force } = wanted;
  const listing = wanted.listing === "merge" && !(await history.peel(id)) ? "not-for-merge" : wanted.listing;
  const ref = { source, destination, oldId, newId: id, listing };
  const forced = (status: FetchStatus, reason: string): FetchedRef =>
    force ? { ...ref, status } : { ...ref, status: "rejected", reason };
  if (destination === undefined) return { ...ref, status: "fetched" };
  if (oldId === id) return { ...ref, status: "up-to-date" };
  if (oldId && destination.startsWith("refs/tags/"))
    return forced("tag-updated", "would clobber existing tag");
  const before = oldId && (await history.peel(oldId));
  const after = before && (await history.peel(id));
  if (!before || !after) return { ...ref, status: "new" };
  if (await isAncestor(history, before.id, after.id, { signal })) return { ...ref, status: "fast-forward" };
  return forced("forced", "non-fast-forward");
}

function reflogNote({ status, source = "" }: FetchedRef): string | undefined {
  const kind = source.startsWith("refs/tags/") ? "tag" : source.startsWith("refs/heads/") ? "head" : "ref";
  const notes: Partial<Record<FetchStatus, string>> = {
    new: `storing ${kind}`,
    "fast-forward": "fast-forward",
    forced: "forced-update",
    "tag-updated": "updating tag",
    pruned: "prune",
  };
  return notes[status];
}

/** Moves the refs, and returns them with those that could not be moved rejected. */
export async function applyUpdates(
  store: Store,
  refs: readonly FetchedRef[],
  action: string,
  atomic: boolean,
): Promise<FetchedRef[]> {
  const moving = refs.filter(reflogNote);
  const updates = moving.map((ref) => ({
    name: ref.destination!,
    value: ref.newId ? { id: ref.newId } : null,
    expected: ref.oldId ?? null,
    message: `${action}: ${reflogNote(ref)}`,
  }));
  const doomed = atomic && refs.some(isFailure);
  const failures = doomed ? [] : await updateEach(store.refs, updates, { atomic });
  const veto = failures.find((failure) => failure?.code === "forbidden");
  if (veto) throw veto;
  const reasons = new Map(
    moving.map((ref, index) => [ref, doomed ? "atomic fetch failed" : failures[index]?.message]),
  );
  return refs.map((ref) =>
    reasons.get(ref) ? { ...ref, status: "rejected", reason: reasons.get(ref) } : ref,
  );
}
