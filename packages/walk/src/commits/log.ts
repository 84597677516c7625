import { checkpoint, finishInTurns, inSlices, isCheckpointDue, type Work } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import { type Paths, Pathspec } from "../trees/pathspec.ts";
import { CommitQueue } from "./commit-queue.ts";
import { CommitWalk, type Follow } from "./commit-walk.ts";
import type { CommitNode, History } from "./history.ts";
import { PathChanges } from "./path-changes.ts";
import { takeUnmarked } from "./range.ts";

export interface WalkCommitsOptions {
  /** Commits, or tags of them. Other objects are passed over. */
  include: readonly ObjectId[];
  exclude?: readonly ObjectId[];
  /**
   * By default, the newest commit that is waiting comes next. The other two never show a parent before its children:
   * `date` otherwise goes by date, and `topological` keeps each line of history together.
   */
  order?: "date" | "topological";
  firstParent?: boolean;
  /** Only the commits that change these paths. A merge that took them from one parent leads only to that parent. */
  paths?: Paths;
  /** With `paths`: gives each commit its nearest shown ancestors as parents, as a drawing of the graph needs. */
  rewriteParents?: boolean;
  /** The walk ends at commits older than this. */
  since?: Date;
  signal?: AbortSignal;
}

/** Sorts commits so that each comes after all its children. */
function* sortTopologically(
  commits: readonly CommitNode[],
  parentsOf: (commit: CommitNode) => readonly ObjectId[],
  byDate: boolean,
): Work<CommitNode[]> {
  const waiting = new Map<ObjectId, { commit: CommitNode; children: number }>();
  yield* inSlices(commits.length, (index) =>
    waiting.set(commits[index]!.id, { commit: commits[index]!, children: 0 }),
  );
  const edgesOf = (commit: CommitNode): { commit: CommitNode; children: number }[] =>
    parentsOf(commit).flatMap((id) => waiting.get(id) ?? []);
  yield* inSlices(commits.length, (index) => {
    for (const parent of edgesOf(commits[index]!)) parent.children++;
  });
  const tips = commits.filter(({ id }) => waiting.get(id)!.children === 0);
  const ready: Pick<CommitQueue, "push" | "pop"> = byDate ? new CommitQueue() : [];
  for (const tip of byDate ? tips : tips.reverse()) ready.push(tip);
  const sorted: CommitNode[] = [];
  for (let commit = ready.pop(); commit; commit = ready.pop()) {
    if (sorted.push(commit) % 1024 === 0) yield;
    for (const parent of edgesOf(commit)) if (--parent.children === 0) ready.push(parent.commit);
  }
  return sorted;
}

/**
 * The commits that `git rev-list` would list, in its order. Each is yielded as soon as it is read, unless `exclude`,
 * `order` or `rewriteParents` make the answer depend on commits further down.
 */
export async function* walkCommits(history: History, options: WalkCommitsOptions): AsyncIterable<CommitNode> {
  const { exclude = [], order, firstParent, signal } = options;
  const paths = Pathspec.from(options.paths);
  const since = (options.since?.getTime() ?? -Infinity) / 1000;
  const walk = new CommitWalk(history);
  const bottoms = new Set<ObjectId>();
  for (const id of [...exclude, ...options.include]) {
    const commit = (await history.peel(id)) ?? void (await requireHeader(history.objects, id));
    if (commit && exclude.includes(id)) {
      bottoms.add(commit.id);
      walk.mark(commit);
    } else if (commit) walk.add(commit);
  }

  /** The commits that change none of the paths, and the parents that are left to them. */
  const unchanged = new Map<ObjectId, readonly ObjectId[]>();
  const parentsOf = (commit: CommitNode): readonly ObjectId[] => unchanged.get(commit.id) ?? commit.parents;
  const isRelevant = (id: ObjectId): boolean => bottoms.has(id) || !walk.isMarked(id);
  const changes = paths.isEmpty ? undefined : await PathChanges.open(history, paths, signal);
  async function simplify(commit: CommitNode, parents: readonly ObjectId[]): Promise<readonly ObjectId[]> {
    let changed = parents.length === 0 && (await changes!.differs(undefined, commit));
    for (const id of parents) {
      if (await changes!.differs(await history.get(id), commit)) changed = true;
      else if (isRelevant(id)) return passTo(commit, [id]);
    }
    return changed ? parents : passTo(commit, parents);
  }
  function passTo({ id }: CommitNode, parents: readonly ObjectId[]): readonly ObjectId[] {
    unchanged.set(id, parents);
    return parents;
  }
  const follow: Follow = (commit) => {
    const parents = firstParent ? commit.parents.slice(0, 1) : commit.parents;
    if (commit.time < since) return [];
    if (!changes) return parents;
    const [first] = parents;
    return first && isRelevant(first) && changes.isPlainlyUnchanged(commit)
      ? passTo(commit, [first])
      : simplify(commit, parents);
  };
  const isShown = ({ id, time }: CommitNode): boolean => time >= since && !unchanged.has(id);
  const rewrites = options.rewriteParents && !paths.isEmpty;

  if (exclude.length === 0 && !order && !rewrites) {
    for (let step = walk.next(follow); step; step = walk.next(follow)) {
      const commit = step instanceof Promise ? await step : step;
      if (isShown(commit)) yield commit;
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
    return;
  }

  function nearestShown(start: ObjectId): ObjectId | [] {
    let id: ObjectId | undefined = start;
    while (id && unchanged.has(id) && !walk.isMarked(id)) id = unchanged.get(id)![0];
    return id ?? [];
  }
  const commits = await takeUnmarked(walk, { follow, signal });
  for (const commit of order
    ? await finishInTurns(sortTopologically(commits, parentsOf, order === "date"), signal)
    : commits) {
    if (isCheckpointDue(signal)) await checkpoint(signal);
    if (isShown(commit))
      yield rewrites ? { ...commit, parents: [...new Set(commit.parents.flatMap(nearestShown))] } : commit;
  }
}
