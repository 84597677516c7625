import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { CommitWalk, type Follow } from "./commit-walk.ts";
import type { CommitNode, History } from "./history.ts";

export interface RangeOptions {
  signal?: AbortSignal;
  /** Hears of each missing commit, which is then not an error. */
  onMissing?: (id: ObjectId) => void;
}

export interface CommitRange {
  /** Newest first. */
  readonly commits: readonly CommitNode[];
  /** The excluded commits that are parents of those. */
  readonly boundary: readonly CommitNode[];
}

/** How many more commits to walk once all seems settled, in case their clocks were wrong. */
const SLACK = 5;

/**
 * The commits that `include` reaches and `exclude` does not. As in git, dates that are far out of order can let
 * in a commit that should have been excluded, but never keep one out.
 */
export async function findRange(
  history: History,
  include: readonly CommitNode[],
  exclude: readonly CommitNode[],
  options: RangeOptions = {},
): Promise<CommitRange> {
  const walk = new CommitWalk(history, options.onMissing);
  for (const commit of exclude) walk.mark(commit);
  for (const commit of include) walk.add(commit);
  const commits = await takeUnmarked(walk, options);
  const edge = new Set(
    (exclude.length > 0 ? commits : []).flatMap(({ parents }) => parents.filter((id) => walk.isMarked(id))),
  );
  return { commits, boundary: await Promise.all(Array.from(edge, (id) => history.get(id))) };
}

/** Runs a walk until only marked commits are left, and returns the others. */
export async function takeUnmarked(
  walk: CommitWalk,
  options: { signal?: AbortSignal; follow?: Follow },
): Promise<CommitNode[]> {
  const taken: CommitNode[] = [];
  for (let slack = SLACK; walk.peek() && slack > 0; ) {
    slack = !walk.settled || walk.peek()!.time >= (taken.at(-1)?.time ?? Infinity) ? SLACK : slack - 1;
    const step = walk.next(options.follow)!;
    const commit = step instanceof Promise ? await step : step;
    if (!walk.isMarked(commit.id)) taken.push(commit);
    if (isCheckpointDue(options.signal)) await checkpoint(options.signal);
  }
  return taken.filter(({ id }) => !walk.isMarked(id));
}

/** How many commits only `ours` reaches, and how many only `theirs`. */
export async function countDivergence(
  history: History,
  ours: ObjectId,
  theirs: ObjectId,
): Promise<{ ahead: number; behind: number }> {
  const count = async (from: ObjectId, until: ObjectId): Promise<number> =>
    from === until
      ? 0
      : (await findRange(history, [await history.get(from)], [await history.get(until)])).commits.length;
  return { ahead: await count(ours, theirs), behind: await count(theirs, ours) };
}

/** Whether `ancestor` is `descendant`, or is reached from it. The answer does not depend on dates. */
export async function isAncestor(
  history: History,
  ancestor: ObjectId,
  descendant: ObjectId,
  options: { signal?: AbortSignal } = {},
): Promise<boolean> {
  if (ancestor === descendant) return true;
  const walk = new CommitWalk(history);
  // Nothing on a path down to the ancestor can lie below it.
  const bottom = await history.get(ancestor);
  const follow: Follow = ({ generation = Infinity, parents }) =>
    generation <= (bottom.generation ?? 0) ? [] : parents;
  walk.mark(bottom);
  walk.add(await history.get(descendant));
  while (!walk.settled) {
    if ((await walk.next(follow))!.parents.includes(ancestor)) return true;
    await checkpoint(options.signal);
  }
  return false;
}
