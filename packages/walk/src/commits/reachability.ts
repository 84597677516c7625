import { checkpoint } from "@packwire/bytes";
import { decodeTag, forEachLink } from "@packwire/object";
import { IdSet, idToBytes, type ObjectId } from "@packwire/oid";
import { hasBit } from "@packwire/pack-index";
import { requireObject } from "@packwire/store";
import { CommitWalk } from "./commit-walk.ts";
import type { CommitNode, History } from "./history.ts";
import { FIRST_TIPS, TIPS_PER_STEP, TipSupply } from "./tip-supply.ts";

/**
 * Those of `ids` that no tip reaches. The walk goes from the newest commit down, ends as soon as all are found, and
 * reads trees only if a tree or a blob is looked for. Tips that come in batches are read only as the walk goes on, so
 * the likeliest should be first.
 */
export async function findUnreachable(
  history: History,
  tips: readonly ObjectId[] | AsyncIterable<readonly ObjectId[]>,
  ids: readonly ObjectId[],
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId[]> {
  const { objects } = history;
  const left = new Set(ids);
  const [given, supply] = Symbol.asyncIterator in tips ? [[], new TipSupply(tips)] : [tips];
  for (const tip of given) left.delete(tip);
  let missing = 0;
  const sought = { commits: new Set<ObjectId>(), files: new IdSet(objects.hash) };
  for (const id of left) {
    const type = (await objects.readHeader(id))?.type;
    if (type === "commit") sought.commits.add(id);
    else if (type === "tree" || type === "blob") sought.files.add(id);
    else if (!type) missing++;
  }

  const seen = new IdSet(objects.hash);
  function meet(bytes: Uint8Array, offset: number): void {
    const id = sought.files.at(sought.files.indexAt(bytes, offset));
    if (id && left.delete(id)) sought.files.delete(id);
  }
  async function search(root: ObjectId): Promise<void> {
    meet(idToBytes(root), 0);
    const pending = seen.has(root) ? [] : [seen.add(root)];
    for (let index = pending.pop(); index !== undefined && sought.files.size > 0; index = pending.pop()) {
      const object = await objects.read(seen.at(index)!);
      if (object?.type !== "tree") continue;
      forEachLink(object, objects.hash, (type, bytes, offset) => {
        meet(bytes, offset);
        const { size } = seen;
        if (type === "tree" && seen.addAt(bytes, offset) === size) pending.push(size);
      });
      await checkpoint(options.signal);
    }
  }

  const walk = new CommitWalk(history, () => {});
  async function startFrom(some: readonly ObjectId[]): Promise<void> {
    const starts = new Set(some);
    for (const id of starts) {
      if (left.size <= missing) return;
      const type = (await objects.readHeader(id))?.type;
      if (type) for (const set of [left, sought.commits]) set.delete(id);
      if (type === "tag")
        starts.add(decodeTag((await requireObject(objects, id)).content, objects.hash).object);
      else if (type === "commit") walk.add(await history.get(id));
      else if (type === "tree") await search(id);
      else sought.files.delete(id);
      await checkpoint(options.signal);
    }
  }
  await startFrom(given);
  const bitmap = sought.files.size > 0 && !history.isCut ? await objects.bitmap?.() : undefined;
  /** A commit that has a bitmap answers for all below it. */
  function follow({ id, parents }: CommitNode): readonly ObjectId[] {
    const bits = bitmap?.get(id);
    for (const other of bits ? left : []) {
      if (hasBit(bits!, bitmap!.ids.indexOf(other)))
        for (const set of [left, sought.commits, sought.files]) set.delete(other);
    }
    return bits ? [] : parents;
  }
  try {
    for (let count = FIRST_TIPS; left.size > missing; count = TIPS_PER_STEP) {
      const more = (await supply?.take(count)) ?? [];
      if (more.length > 0) await startFrom(more);
      const commit = sought.commits.size + sought.files.size > 0 ? await walk.next(follow) : undefined;
      if (commit) {
        left.delete(commit.id);
        sought.commits.delete(commit.id);
        if (sought.files.size > 0) await search(commit.tree);
      } else if (more.length === 0) break;
      await checkpoint(options.signal);
    }
  } finally {
    await supply?.close();
  }
  return [...left];
}
