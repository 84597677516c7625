import type { ObjectId } from "@packwire/oid";
import { type CommitNode, type History, walkCommits } from "@packwire/walk";
import { PatchIds } from "./patch-ids.ts";

/**
 * The commits that `git rebase` would pick, in its order: those of `head` that `upstream` lacks, less the merges and any
 * whose change the upstream has made too. `checkCount` may throw if there are too many.
 */
export async function planRebase(
  history: History,
  head: ObjectId,
  upstream: ObjectId,
  { signal, checkCount }: { signal?: AbortSignal; checkCount?: (count: number) => void } = {},
): Promise<CommitNode[]> {
  const commits: CommitNode[] = [];
  for await (const commit of walkCommits(history, {
    include: [head],
    exclude: [upstream],
    order: "topological",
    signal,
  })) {
    if (commit.parents.length < 2) commits.push(commit);
    checkCount?.(commits.length);
  }
  const theirs = walkCommits(history, { include: [upstream], exclude: [head], signal });
  const repeated = await new PatchIds(history, signal).findRepeated(commits, theirs);
  return commits.filter(({ id }) => !repeated.has(id)).reverse();
}
