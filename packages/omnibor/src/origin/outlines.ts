import { checkpoint, decodeText, isCheckpointDue, limitExceeded } from "@packwire/bytes";
import { type TreeCursor, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { forEachDifference } from "@packwire/walk/internal";
import type { Copy } from "./copy.ts";
import { NumberedTrees } from "./numbered-trees.ts";
import { EMPTY_OUTLINE, type Outline, OutlineEdit } from "./outline.ts";

/** A subtree that has yet to be outlined, and the one that had its name before. Trees go by their numbers. */
interface Pending {
  readonly name: string;
  readonly tree: number;
  readonly like: number | undefined;
}

const TREES_BETWEEN_CHECKS = 16;
const NO_ENTRIES = /* @__PURE__ */ new Uint8Array(0);

const nameOf = (tree: Uint8Array, entry: TreeCursor): string =>
  decodeText(tree, entry.nameStart, entry.idStart - 1);

/** Outlines each distinct tree once, from the entries in which it differs from one that is done. */
export class Outlines {
  readonly #objects: ObjectReader;
  readonly #copy: Copy;
  readonly #signal: AbortSignal | undefined;
  readonly #trees: NumberedTrees;
  /** By the tree's number in `#trees`. */
  readonly #known: (Outline | undefined)[] = [];

  constructor(objects: ObjectReader, copy: Copy, signal: AbortSignal | undefined) {
    this.#objects = objects;
    this.#copy = copy;
    this.#signal = signal;
    this.#trees = new NumberedTrees(objects);
  }

  /** `like` is a tree that has been outlined, and the closer the better. */
  of(tree: ObjectId, like: ObjectId | undefined): Outline | Promise<Outline> {
    const number = this.#trees.ids.add(tree);
    return this.#known[number] ?? this.#outline(number, like && this.#trees.ids.indexOf(like), 0);
  }

  /** One of the trees that have an outline. They all have the same paths. */
  treeOf({ tree }: Outline): ObjectId {
    return this.#trees.ids.at(tree)!;
  }

  async #outline(tree: number, like: number | undefined, depth: number): Promise<Outline> {
    this.#checkDepth(tree, depth);
    if (tree % TREES_BETWEEN_CHECKS === 0 && isCheckpointDue(this.#signal)) await checkpoint(this.#signal);
    const trees = this.#trees;
    const edit = new OutlineEdit();
    const before = like === undefined ? NO_ENTRIES : (trees.peek(like) ?? (await trees.read(like)));
    const after = trees.peek(tree) ?? (await trees.read(tree));
    for (const inner of this.#compare(before, after, edit)) {
      const outline = this.#known[inner.tree] ?? (await this.#outline(inner.tree, inner.like, depth + 1));
      edit.newTrees.push({ name: inner.name, outline });
    }
    const outline = edit.applyTo(like === undefined ? EMPTY_OUTLINE : this.#known[like]!, tree);
    this.#checkDepth(tree, depth + outline.height);
    this.#known[tree] = outline;
    return outline;
  }

  /** Makes the edits that need no other tree to be read. */
  #compare(first: Uint8Array, second: Uint8Array, edit: OutlineEdit): Pending[] {
    const { ids } = this.#copy;
    const pending: Pending[] = [];
    forEachDifference(first, second, this.#objects.hash, (before, after) => {
      const was = before && typeOfMode(before.mode);
      const is = after && typeOfMode(after.mode);
      edit.hasSameNames &&= was === is;
      edit.moreFiles += Number(is === "blob") - Number(was === "blob");
      const lost = was === "blob" ? ids.indexAt(first, before!.idStart) : -1;
      const gained = is === "blob" ? ids.indexAt(second, after!.idStart) : -1;
      if (lost < 0 && gained < 0 && was !== "tree" && is !== "tree") return;
      const name = after ? nameOf(second, after) : nameOf(first, before!);
      if (lost >= 0) edit.oldFiles.push({ name, content: lost });
      if (gained >= 0) edit.newFiles.push({ name, content: gained });
      const like = was === "tree" ? this.#trees.ids.indexAt(first, before!.idStart) : undefined;
      if (like !== undefined) edit.oldTrees.push({ name, outline: this.#known[like]! });
      if (is === "tree") pending.push({ name, tree: this.#trees.ids.addAt(second, after!.idStart), like });
    });
    while (this.#known.length < this.#trees.ids.size) this.#known.push(undefined);
    return pending;
  }

  #checkDepth(tree: number, depth: number): void {
    const { maxTreeDepth = 2048 } = this.#objects;
    if (depth > maxTreeDepth)
      throw limitExceeded(`the tree ${this.#trees.ids.at(tree)}`, "maxTreeDepth", maxTreeDepth);
  }
}
