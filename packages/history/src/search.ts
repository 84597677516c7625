import { GitError, limitExceeded } from "@packwire/bytes";
import type { RevisionRange } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import { type CommitNode, findRange, type History, peel } from "@packwire/walk";

/** Where a search back through history starts, and how far it may go. */
export interface Start {
  readonly tip: CommitNode;
  /** Whether a commit is outside the range. */
  isExcluded(id: ObjectId): boolean;
}

const commitOf = async (history: History, id: ObjectId): Promise<CommitNode> =>
  history.get(await peel(history.objects, id, "commit"));

/** Tells which of the ancestors of `tips` are reached from `exclude`. */
export async function findExcluded(
  history: History,
  tips: readonly CommitNode[],
  exclude: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<Start["isExcluded"]> {
  if (exclude.length === 0) return () => false;
  const bottoms = await Promise.all(exclude.map((id) => commitOf(history, id)));
  const inside = new Set((await findRange(history, tips, bottoms, { signal })).commits.map(({ id }) => id));
  return (id) => !inside.has(id);
}

/** Fails unless the range has just one tip. */
export async function startOf(
  history: History,
  { include, exclude }: RevisionRange,
  signal: AbortSignal | undefined,
): Promise<Start> {
  if (include.length !== 1)
    throw new GitError("invalid-argument", `one commit to start from is needed, not ${include.length}`);
  const tip = await commitOf(history, include[0]!.id);
  return { tip, isExcluded: await findExcluded(history, [tip], exclude, signal) };
}

/** To be called for each commit that a search looks at. It fails at the first that is too many. */
export function commitCounter(what: string, maxCommits = 10_000_000): () => void {
  checkCount("maxCommits", maxCommits);
  let count = 0;
  return () => {
    if (++count > maxCommits) throw limitExceeded(what, "maxCommits", maxCommits);
  };
}

export function checkCount(option: string, value: number | undefined): void {
  if (value !== undefined && !(value >= 0))
    throw new GitError("invalid-argument", `${option} cannot be ${value}`);
}
