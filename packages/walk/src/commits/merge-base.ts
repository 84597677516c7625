import { checkpoint } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { CommitQueue } from "./commit-queue.ts";
import type { CommitNode, History } from "./history.ts";
import { isAncestor } from "./range.ts";

const FROM_ONE = 1;
const FROM_OTHER = 2;
/** An ancestor of a common commit, and so not one of the best. */
const SUPERSEDED = 4;

/** The best common ancestors of `one` and a merge of all the `others`, newest first. None if they are unrelated. */
export async function findMergeBases(
  history: History,
  one: ObjectId,
  others: readonly ObjectId[],
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId[]> {
  if (others.includes(one)) return [one];
  const colours = new Map<ObjectId, number>();
  const queue = new CommitQueue();
  /** The waiting commits that are not superseded. */
  const open = new Set<ObjectId>();
  async function paint(id: ObjectId, added: number): Promise<void> {
    const colour = (colours.get(id) ?? 0) | added;
    if (colour === colours.get(id)) return;
    colours.set(id, colour);
    queue.push(await history.get(id));
    if (colour & SUPERSEDED) open.delete(id);
    else open.add(id);
  }
  await paint(one, FROM_ONE);
  for (const id of others) await paint(id, FROM_OTHER);

  const common = new Set<CommitNode>();
  while (open.size > 0) {
    const commit = queue.pop()!;
    open.delete(commit.id);
    const colour = colours.get(commit.id)!;
    const isCommon = colour === (FROM_ONE | FROM_OTHER);
    if (isCommon) common.add(commit);
    for (const parent of commit.parents) await paint(parent, isCommon ? colour | SUPERSEDED : colour);
    await checkpoint(options.signal);
  }
  const best = [...common]
    .filter(({ id }) => !(colours.get(id)! & SUPERSEDED))
    .sort((a, b) => b.time - a.time);
  // With clocks out of order, the walk can end before one of these is seen to supersede another.
  return findIndependent(
    history,
    best.map(({ id }) => id),
    options,
  );
}

/** Those of the commits that no other one reaches, each once, in the order given. */
export async function findIndependent(
  history: History,
  ids: readonly ObjectId[],
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId[]> {
  const left = new Set(ids);
  for (const id of left) {
    for (const other of left) {
      if (other !== id && left.has(id) && (await isAncestor(history, id, other, options))) left.delete(id);
    }
  }
  return [...left];
}

/** The best ancestors that all of the commits share. */
export async function findOctopusBases(
  history: History,
  ids: readonly ObjectId[],
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId[]> {
  let bases = ids.slice(0, 1);
  for (const id of ids.slice(1)) {
    const next: ObjectId[] = [];
    for (const base of bases) next.push(...(await findMergeBases(history, id, [base], options)));
    bases = next;
  }
  return findIndependent(history, bases, options);
}
