import { checkpoint, GitError, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { CommitNode, History } from "./history.ts";

/** Stands for the generation of a commit that waits for its parents'. */
const UNDER_WAY = 0;

/** Gives every commit below the tips a generation, which is higher than its parents'. Those in a commit graph have one already. */
export async function rankCommits(
  history: History,
  tips: readonly ObjectId[],
  { maxCommits, signal }: { maxCommits: number; signal?: AbortSignal },
): Promise<(commit: CommitNode) => number> {
  const ranks = new Map<ObjectId, number>();
  const pending = [...tips];
  for (let id = pending.at(-1); id; id = pending.at(-1)) {
    const { generation, parents } = history.peek(id) ?? (await history.get(id));
    const { length } = pending;
    let rank = generation ?? ranks.get(id);
    if (!rank) {
      ranks.set(id, UNDER_WAY);
      rank = 1;
      for (const parent of parents) {
        const below = ranks.get(parent);
        // Only grafts and replacements can make one.
        if (below === UNDER_WAY)
          throw new GitError("corrupt-object", `the commit ${parent} is its own ancestor`);
        if (below === undefined) pending.push(parent);
        else rank = Math.max(rank, below + 1);
      }
    }
    if (pending.length === length) ranks.set(pending.pop()!, rank);
    if (ranks.size > maxCommits) throw limitExceeded("the history", "maxCommits", maxCommits);
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  return ({ id, generation }) => generation ?? ranks.get(id) ?? 1;
}
