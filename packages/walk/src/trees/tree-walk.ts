import { checkpoint, limitExceeded } from "@packwire/bytes";
import { canonicalMode, FileMode, TreeCursor } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";

export interface WalkedEntry {
  /** From the tree where the walk began. */
  readonly path: string;
  readonly name: string;
  readonly mode: FileMode;
  readonly id: ObjectId;
  /** 0 for an entry of that first tree. */
  readonly depth: number;
}

/** A few small trees that name each other many times can unfold into billions of paths. */
export interface TreeLimits {
  /** Default: 2,048. */
  maxTreeDepth?: number;
  /** Default: 10 million. */
  maxPaths?: number;
}

export interface WalkTreeOptions extends TreeLimits {
  /** Whether to go into a directory. Default: all of them. */
  descend?: (directory: WalkedEntry) => boolean;
  signal?: AbortSignal;
}

/** Yields every entry in the tree's own order, each directory before what is in it. */
export async function* walkTree(
  objects: ObjectReader,
  tree: ObjectId,
  options: WalkTreeOptions = {},
): AsyncIterable<WalkedEntry> {
  const { descend, signal, maxTreeDepth = objects.maxTreeDepth ?? 2048, maxPaths = 10_000_000 } = options;
  const open = async (id: ObjectId, prefix: string): Promise<{ cursor: TreeCursor; prefix: string }> => {
    await checkpoint(signal);
    return {
      cursor: new TreeCursor((await requireObject(objects, id, "tree")).content, objects.hash),
      prefix,
    };
  };
  const stack = [await open(tree, "")];
  let count = 0;
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    if (!top.cursor.next()) {
      stack.pop();
      continue;
    }
    if (++count > maxPaths) throw limitExceeded(`the tree ${tree}`, "maxPaths", maxPaths);
    const { name, mode, id } = top.cursor.entry();
    const entry = { path: top.prefix + name, name, mode: canonicalMode(mode), id, depth: stack.length - 1 };
    yield entry;
    if (entry.mode !== FileMode.tree || descend?.(entry) === false) continue;
    if (stack.length > maxTreeDepth) throw limitExceeded(`the tree ${tree}`, "maxTreeDepth", maxTreeDepth);
    stack.push(await open(id, `${entry.path}/`));
  }
}

/**
 * Throws if a walk would pass a limit. Each distinct tree is read once, so this is quick and small however
 * far the tree unfolds.
 */
export async function checkTreeSize(
  objects: ObjectReader,
  tree: ObjectId,
  options: WalkTreeOptions = {},
): Promise<void> {
  const { maxPaths = 10_000_000 } = options;
  const sizes = new Map<ObjectId, number>();
  /** The directories being walked, each with the count at which it was entered. */
  const open: { id: ObjectId; countBefore: number }[] = [];
  let count = 0;
  for await (const { id, mode, depth } of walkTree(objects, tree, {
    ...options,
    descend: (directory) => !sizes.has(directory.id),
  })) {
    for (const finished of open.splice(depth)) sizes.set(finished.id, count - finished.countBefore);
    count += 1 + (mode === FileMode.tree ? (sizes.get(id) ?? 0) : 0);
    if (count > maxPaths) throw limitExceeded(`the tree ${tree}`, "maxPaths", maxPaths);
    if (mode === FileMode.tree && !sizes.has(id)) open.push({ id, countBefore: count });
  }
}
