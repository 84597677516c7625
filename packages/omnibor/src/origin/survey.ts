import { checkpoint, isCheckpointDue, type OperationOptions } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { type CommitNode, History, walkCommits } from "@packwire/walk";
import type { Holdings } from "./holdings.ts";
import type { Outline } from "./outline.ts";
import type { Outlines } from "./outlines.ts";

/** A commit that has the content of some telling file. */
export interface Candidate {
  readonly commit: CommitNode;
  readonly root: Outline;
  /** How many files it has the content of. No more than these can be the same. */
  readonly held: number;
  /** Lower for a commit than for its children. */
  readonly place: number;
}

/** Goes once through all that the refs and `HEAD` reach, and reads no blob. */
export async function survey(
  store: Store,
  outlines: Outlines,
  holdings: Holdings,
  options: OperationOptions,
): Promise<Candidate[]> {
  const { signal, onProgress } = options;
  const include = await listTips(store);
  const commits: CommitNode[] = [];
  for await (const commit of walkCommits(await History.of(store), { include, order: "topological", signal }))
    commits.push(commit);

  /** For a commit that is still to come, the tree of a child. */
  const childTrees = new Map<ObjectId, ObjectId>();
  const candidates: Candidate[] = [];
  for (const [done, commit] of commits.entries()) {
    const root = await outlines.of(commit.tree, childTrees.get(commit.id) ?? commits[done - 1]?.tree);
    childTrees.delete(commit.id);
    for (const parent of commit.parents) childTrees.set(parent, commit.tree);
    holdings.moveTo(root);
    if (holdings.tellingCount > 0) candidates.push({ commit, root, held: holdings.count, place: -done });
    onProgress?.({ phase: "counting", done: done + 1, total: commits.length });
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  return candidates;
}
