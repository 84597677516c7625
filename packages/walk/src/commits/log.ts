import { checkpoint } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { requireHeader } from "@packwire/store";
import { type Paths, Pathspec } from "../trees/pathspec.ts";
import { walkChanges } from "../trees/tree-changes.ts";
import { CommitQueue } from "./commit-queue.ts";
import { CommitWalk } from "./commit-walk.ts";
import type { CommitNode, History } from "./history.ts";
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
function sortTopologically(
  commits: readonly CommitNode[],
  parentsOf: (commit: CommitNode) => readonly ObjectId[],
  byDate: boolean,
): CommitNode[] {
  const waiting = new Map(commits.map((commit) => [commit.id, { commit, children: 0 }]));
  const edgesOf = (commit: CommitNode): { commit: CommitNode; children: number }[] =>
    parentsOf(commit).flatMap((id) => waiting.get(id) ?? []);
  for (const commit of commits) for (const parent of edgesOf(commit)) parent.children++;
  const tips = commits.filter(({ id }) => waiting.get(id)!.children === 0);
  const ready: Pick<CommitQueue, "push" | "pop"> = byDate ? new CommitQueue() : [];
  for (const tip of byDate ? tips : tips.reverse()) ready.push(tip);
  const sorted: CommitNode[] = [];
  for (let commit = ready.pop(); commit; commit = ready.pop()) {
    sorted.push(commit);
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
  async function differs(from: ObjectId | undefined, to: ObjectId): Promise<boolean> {
    for await (const _ of walkChanges(history.objects, from, to, { paths, signal })) return true;
    return false;
  }
  async function follow(commit: CommitNode): Promise<readonly ObjectId[]> {
    const parents = firstParent ? commit.parents.slice(0, 1) : commit.parents;
    if (commit.time < since) return [];
    if (paths.isEmpty) return parents;
    let changed = parents.length === 0 && (await differs(undefined, commit.tree));
    for (const id of parents) {
      if (await differs((await history.get(id)).tree, commit.tree)) changed = true;
      else if (isRelevant(id)) return unchanged.set(commit.id, [id]).get(commit.id)!;
    }
    if (!changed) unchanged.set(commit.id, parents);
    return parents;
  }
  const isShown = ({ id, time }: CommitNode): boolean => time >= since && !unchanged.has(id);
  const rewrites = options.rewriteParents && !paths.isEmpty;

  if (exclude.length === 0 && !order && !rewrites) {
    for (let commit = await walk.next(follow); commit; commit = await walk.next(follow)) {
      if (isShown(commit)) yield commit;
      await checkpoint(signal);
    }
    return;
  }

  function nearestShown(start: ObjectId): ObjectId | [] {
    let id: ObjectId | undefined = start;
    while (id && unchanged.has(id) && !walk.isMarked(id)) id = unchanged.get(id)![0];
    return id ?? [];
  }
  const commits = await takeUnmarked(walk, { follow, signal });
  for (const commit of order ? sortTopologically(commits, parentsOf, order === "date") : commits) {
    if (isShown(commit))
      yield rewrites ? { ...commit, parents: [...new Set(commit.parents.flatMap(nearestShown))] } : commit;
  }
}
