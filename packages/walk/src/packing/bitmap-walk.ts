import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { createBits, hasBit, type PackBitmap } from "@packwire/pack-index";
import { CommitWalk } from "../commits/commit-walk.ts";
import type { CommitNode, History } from "../commits/history.ts";

/** Where some commits' bitmaps are found. */
export type Bitmaps = Pick<PackBitmap, "ids" | "get">;

/**
 * What some commits reach: the objects that the bitmaps vouch for, and the commits above those, newest first. `start` is what
 * is covered already.
 */
export async function coverWithBitmaps(
  history: History,
  bitmaps: Bitmaps,
  tips: readonly CommitNode[],
  signal: AbortSignal | undefined,
  start?: Uint32Array,
): Promise<{ bits: Uint32Array; uncovered: CommitNode[] }> {
  const bits = start?.slice() ?? createBits(bitmaps.ids.size);
  const isCovered = ({ id }: CommitNode): boolean => hasBit(bits, bitmaps.ids.indexOf(id));
  const walk = new CommitWalk(history);
  const uncovered: CommitNode[] = [];
  function follow(commit: CommitNode): readonly ObjectId[] {
    if (isCovered(commit)) return [];
    const reached = bitmaps.get(commit.id);
    if (!reached) return uncovered[uncovered.push(commit) - 1]!.parents;
    for (let at = 0; at < bits.length; at++) bits[at]! |= reached[at]!;
    return [];
  }
  for (const tip of tips) walk.add(tip);
  while (await walk.next(follow)) if (isCheckpointDue(signal)) await checkpoint(signal);
  return { bits, uncovered: uncovered.filter((commit) => !isCovered(commit)) };
}
