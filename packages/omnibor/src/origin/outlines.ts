import { checkpoint, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import { type TreeEntry, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { differingEntries } from "@packwire/walk/internal";
import type { Copy } from "./copy.ts";

/** What matters of a tree to one copy. Trees that differ only in content that the copy lacks mostly share one. */
export interface Outline {
  /** One of those trees. They all have the same paths. */
  readonly tree: ObjectId | undefined;
  /** Its own files whose content the copy has, in no order. */
  readonly shared: readonly TreeEntry[];
  readonly subtrees: readonly Subtree[];
  /** These three take in all that is below it. */
  readonly fileCount: number;
  readonly sharesAny: boolean;
  readonly height: number;
}

interface Subtree {
  readonly name: string;
  readonly outline: Outline;
}

const EMPTY: Outline = {
  tree: undefined,
  shared: [],
  subtrees: [],
  fileCount: 0,
  sharesAny: false,
  height: 0,
};

/** A list with some items out and others in, or the same list if there are none. */
function patch<Item>(
  list: readonly Item[],
  removed: readonly Item[],
  added: readonly Item[],
  isSame: (a: Item, b: Item) => boolean,
): readonly Item[] {
  if (removed.length === added.length && removed.every((item, at) => isSame(item, added[at]!))) return list;
  const patched = list.concat(added);
  for (const item of removed) {
    patched[patched.findIndex((other) => isSame(item, other))] = patched.at(-1)!;
    patched.pop();
  }
  return patched;
}

const isSameFile = (a: TreeEntry, b: TreeEntry): boolean => a.name === b.name && a.id === b.id;
const isSameSubtree = (a: Subtree, b: Subtree): boolean => a.outline === b.outline && a.name === b.name;
const typeOf = (entry: TreeEntry | undefined): string | undefined => entry && typeOfMode(entry.mode);

/** Outlines each distinct tree once, from the entries in which it differs from one that is done. */
export class Outlines {
  readonly #objects: ObjectReader;
  readonly #copy: Copy;
  readonly #signal: AbortSignal | undefined;
  readonly #known = new Map<ObjectId, Outline>();

  constructor(objects: ObjectReader, copy: Copy, signal: AbortSignal | undefined) {
    this.#objects = objects;
    this.#copy = copy;
    this.#signal = signal;
  }

  /** `like` is a tree that has been outlined, and the closer the better. */
  async of(tree: ObjectId, like: ObjectId | undefined, depth = 0): Promise<Outline> {
    const known = this.#known.get(tree);
    const { maxTreeDepth = 2048 } = this.#objects;
    if (depth + (known?.height ?? 0) > maxTreeDepth)
      throw limitExceeded(`the tree ${tree}`, "maxTreeDepth", maxTreeDepth);
    if (known) return known;
    if (isCheckpointDue(this.#signal)) await checkpoint(this.#signal);

    const { byId } = this.#copy;
    const base = like ? this.#known.get(like)! : EMPTY;
    const oldFiles: TreeEntry[] = [];
    const newFiles: TreeEntry[] = [];
    const oldTrees: Subtree[] = [];
    const newTrees: Subtree[] = [];
    let { fileCount } = base;
    let hasSameNames = true;
    for (const [before, after] of await differingEntries(this.#objects, like, tree)) {
      const was = typeOf(before);
      const is = typeOf(after);
      hasSameNames &&= was === is;
      fileCount += Number(is === "blob") - Number(was === "blob");
      if (was === "blob" && byId.has(before!.id)) oldFiles.push(before!);
      if (is === "blob" && byId.has(after!.id)) newFiles.push(after!);
      if (was === "tree") oldTrees.push({ name: before!.name, outline: this.#known.get(before!.id)! });
      if (is === "tree") {
        const outline = await this.of(after!.id, was === "tree" ? before!.id : undefined, depth + 1);
        newTrees.push({ name: after!.name, outline });
      }
    }
    for (const { outline } of oldTrees) fileCount -= outline.fileCount;
    for (const { outline } of newTrees) fileCount += outline.fileCount;

    const shared = patch(base.shared, oldFiles, newFiles, isSameFile);
    const subtrees = patch(base.subtrees, oldTrees, newTrees, isSameSubtree);
    const outline =
      hasSameNames && shared === base.shared && subtrees === base.subtrees
        ? base
        : {
            tree,
            shared,
            subtrees,
            fileCount,
            sharesAny: shared.length > 0 || subtrees.some(({ outline }) => outline.sharesAny),
            height: subtrees.reduce((most, { outline }) => Math.max(most, outline.height + 1), 0),
          };
    this.#known.set(tree, outline);
    return outline;
  }
}
