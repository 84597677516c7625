// Whatever any one ref reaches is complete, so a proof needs only the refs that it happens to meet.

import { checkpoint } from "@packwire/bytes";
import { forEachLink } from "@packwire/object";
import { IdSet, type ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { CommitWalk } from "../commits/commit-walk.ts";
import type { History } from "../commits/history.ts";
import { FIRST_TIPS, TIPS_PER_STEP, type TipBatches, TipSupply } from "../commits/tip-supply.ts";
import { findMissingObjects, sortByType } from "./selection.ts";

/** By now it is cheaper to look through all the refs for the commits themselves than to walk on. */
const STEPS_BEFORE_SCAN = 256;

/**
 * Whether all that `ids` reach is there, at a cost that follows what is new. A no is not final: the refs that were not
 * read may cover what seems to be missing. `unchanged` are trees that need not be searched for the others at first.
 */
export async function proveComplete(
  history: History,
  ids: readonly ObjectId[],
  options: { tips: () => TipBatches; unchanged: ReadonlySet<ObjectId>; signal?: AbortSignal },
): Promise<boolean> {
  const { objects } = history;
  const { signal } = options;
  const isWhole = async (include: ObjectId[], exclude: ObjectId[]): Promise<boolean> =>
    include.length === 0 || (await findMissingObjects(history, { include, exclude, signal })).length === 0;
  let isThere = true;
  const noteMissing = (): void => {
    isThere = false;
  };
  const { commit: commits, tree: trees } = await sortByType(objects, ids, noteMissing, signal);
  if (!isThere) return false;

  const { open, covered } = await findCover(history, commits, options.tips, signal);
  if (!(await isWhole(open, covered))) return false;
  const roots: ObjectId[] = [];
  for (const id of trees.length > 0 ? commits : []) roots.push((await history.get(id)).tree);
  return isWhole(await findOutside(objects, roots, trees, options.unchanged, signal), roots);
}

/** Those of the commits that no tip was seen to reach, and the commits below them that one was. */
async function findCover(
  history: History,
  commits: readonly ObjectId[],
  tips: () => TipBatches,
  signal: AbortSignal | undefined,
): Promise<{ open: ObjectId[]; covered: ObjectId[] }> {
  const walk = new CommitWalk(history, () => {});
  const supply = new TipSupply(tips());
  const met = new Set(commits);
  async function mark(ids: readonly ObjectId[]): Promise<void> {
    for (const id of ids) {
      const commit = walk.settled ? undefined : await history.peel(id);
      if (commit) walk.mark(commit);
      await checkpoint(signal);
    }
  }
  async function markMetTips(): Promise<void> {
    for await (const batch of tips()) {
      await mark(batch.filter((id) => met.has(id)));
      if (walk.settled) return;
    }
  }

  try {
    for (const id of commits) {
      walk.add(await history.get(id));
      await checkpoint(signal);
    }
    if (!walk.settled) await mark(await supply.take(FIRST_TIPS));
    for (let steps = 1; !walk.settled; steps++) {
      const { id, parents } = (await walk.next())!;
      if (!walk.isMarked(id)) {
        for (const parent of parents) met.add(parent);
        await mark(await supply.take(TIPS_PER_STEP));
      }
      if (steps === STEPS_BEFORE_SCAN) await markMetTips();
      await checkpoint(signal);
    }
  } finally {
    await supply.close();
  }
  return {
    open: commits.filter((id) => !walk.isMarked(id)),
    covered: [...met].filter((id) => walk.isMarked(id)),
  };
}

/** Those of some trees that are in none of the roots. After a small change, only the old trees on its paths are read. */
async function findOutside(
  objects: ObjectReader,
  roots: readonly ObjectId[],
  trees: readonly ObjectId[],
  unchanged: ReadonlySet<ObjectId>,
  signal: AbortSignal | undefined,
): Promise<ObjectId[]> {
  const left = new Set(trees);
  const seen = new IdSet(objects.hash);
  const [sooner, later]: [ObjectId[], ObjectId[]] = [[], []];
  function meet(index: number): void {
    const id = seen.at(index)!;
    left.delete(id);
    (unchanged.has(id) ? later : sooner).push(id);
  }
  for (const id of roots) if (!seen.has(id)) meet(seen.add(id));
  for (let next = 0; left.size > 0; ) {
    const id = next < sooner.length ? sooner[next++] : later.pop();
    if (!id) break;
    const object = await objects.read(id);
    if (object?.type !== "tree") continue;
    forEachLink(object, objects.hash, (type, bytes, offset) => {
      const { size } = seen;
      if (type === "tree" && seen.addAt(bytes, offset) === size) meet(size);
    });
    await checkpoint(signal);
  }
  return [...left];
}
