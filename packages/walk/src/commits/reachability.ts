import { checkpoint } from "@packwire/bytes";
import { decodeTag, forEachLink } from "@packwire/object";
import { IdSet, idToBytes, type ObjectId } from "@packwire/oid";
import { hasBit } from "@packwire/pack-index";
import { requireObject } from "@packwire/store";
import { CommitWalk } from "./commit-walk.ts";
import type { CommitNode, History } from "./history.ts";

/**
 * Those of `ids` that no tip reaches. The walk goes from the newest commit down, ends as soon as all are found, and
 * reads trees only if a tree or a blob is looked for.
 */
export async function findUnreachable(
  history: History,
  tips: readonly ObjectId[],
  ids: readonly ObjectId[],
  options: { signal?: AbortSignal } = {},
): Promise<ObjectId[]> {
  const { objects } = history;
  const left = new Set(ids);
  for (const tip of tips) left.delete(tip);
  const sought = { commits: new Set<ObjectId>(), files: new IdSet(objects.hash) };
  for (const id of left) {
    const type = (await objects.readHeader(id))?.type;
    if (type === "commit") sought.commits.add(id);
    else if (type === "tree" || type === "blob") sought.files.add(id);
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
  const starts = new Set(left.size > 0 ? tips : []);
  for (const id of starts) {
    left.delete(id);
    const type = (await objects.readHeader(id))?.type;
    if (type === "tag")
      starts.add(decodeTag((await requireObject(objects, id)).content, objects.hash).object);
    else if (type === "commit") walk.add(await history.get(id));
    else if (type === "tree") await search(id);
    else sought.files.delete(id);
    await checkpoint(options.signal);
  }
  const bitmap = sought.files.size > 0 && !history.isCut ? await objects.bitmap?.() : undefined;
  /** A commit that has a bitmap answers for all below it. */
  async function follow({ id, parents }: CommitNode): Promise<readonly ObjectId[]> {
    const bits = bitmap?.get(id);
    for (const other of bits ? left : []) {
      if (hasBit(bits!, bitmap!.ids.indexOf(other)))
        for (const set of [left, sought.commits, sought.files]) set.delete(other);
    }
    return bits ? [] : parents;
  }
  while (walk.peek() && sought.commits.size + sought.files.size > 0) {
    const { id, tree } = (await walk.next(follow))!;
    left.delete(id);
    sought.commits.delete(id);
    if (sought.files.size > 0) await search(tree);
    await checkpoint(options.signal);
  }
  return [...left];
}
