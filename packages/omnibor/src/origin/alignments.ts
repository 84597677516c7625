import { checkpoint, compareText } from "@packwire/bytes";
import { typeOfMode } from "@packwire/object";
import type { ObjectReader } from "@packwire/store";
import { readTree } from "@packwire/walk";
import type { CopiedDirectory, CopiedFile, Copy } from "./copy.ts";
import type { Outline } from "./outline.ts";
import type { Outlines } from "./outlines.ts";

/** What is found when a directory of the copy is laid over one of the repository, and files are paired by path. */
interface Pairing {
  same: number;
  /** Of those that are the same: the telling ones, and the ones that are so only with other line ends. */
  telling: number;
  converted: number;
  changed: readonly CopiedFile[];
}

export interface Alignment extends Pairing {
  readonly copied: CopiedDirectory;
  readonly outline: Outline;
  /** Where the outline is in the repository: empty, or ending in a slash. */
  readonly prefix: string;
  /** How many of the repository's files there have no partner. */
  readonly unpaired: number;
}

/** For a directory of the copy, laid over a tree: how many files are the same, and whether there is reason to try it. */
type Overlaps = Map<CopiedDirectory, { same: number; isTelling: boolean }>;

/** Negative if `a` is the better. */
function compareAlignments(a: Alignment, b: Alignment): number {
  return (
    b.changed.length - a.changed.length ||
    a.unpaired - b.unpaired ||
    a.converted - b.converted ||
    a.prefix.length - b.prefix.length ||
    compareText(a.prefix, b.prefix) ||
    compareText(a.copied.prefix, b.copied.prefix)
  );
}

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}

/** Finds which directory of a copy stands for which of a commit. Either may be at any depth. */
export class Alignments {
  readonly #objects: ObjectReader;
  readonly #copy: Copy;
  readonly #outlines: Outlines;
  readonly #signal: AbortSignal | undefined;
  readonly #overlaps = new Map<Outline, Overlaps>();
  readonly #most = new Map<Outline, number>();
  readonly #best = new Map<Outline, Promise<Alignment>>();
  readonly #pairings = new Map<Outline, Map<CopiedDirectory, Promise<Pairing>>>();

  constructor(objects: ObjectReader, copy: Copy, outlines: Outlines, signal: AbortSignal | undefined) {
    this.#objects = objects;
    this.#copy = copy;
    this.#outlines = outlines;
    this.#signal = signal;
  }

  /** For an outline that has a telling file's content somewhere. */
  bestIn(outline: Outline): Promise<Alignment> {
    return remembered(this.#best, outline, async () => {
      await checkpoint(this.#signal);
      const most = this.#mostIn(outline);
      const rivals: Alignment[] = [];
      for (const [copied, { same, isTelling }] of this.#overlapsOf(outline)) {
        if (!isTelling || same !== most) continue;
        const pairing = await this.#pair(copied, outline);
        const unpaired = this.#copy.isLone ? 0 : outline.fileCount - same - pairing.changed.length;
        rivals.push({ ...pairing, copied, outline, prefix: "", unpaired });
      }
      for (const { name, outline: inner } of outline.subtrees) {
        if (this.#mostIn(inner) !== most) continue;
        const best = await this.bestIn(inner);
        rivals.push({ ...best, prefix: `${name}/${best.prefix}` });
      }
      return rivals.reduce((a, b) => (compareAlignments(a, b) <= 0 ? a : b));
    });
  }

  /** The most files that any alignment at or below an outline finds the same, or -1 if there is none. */
  #mostIn(outline: Outline): number {
    if (!outline.sharesAny) return -1;
    return remembered(this.#most, outline, () => {
      let most = -1;
      for (const subtree of outline.subtrees) most = Math.max(most, this.#mostIn(subtree.outline));
      for (const { same, isTelling } of this.#overlapsOf(outline).values())
        if (isTelling) most = Math.max(most, same);
      return most;
    });
  }

  /** A shared file ties its two directories together, and their parents too for as long as the names agree. */
  #overlapsOf(outline: Outline): Overlaps {
    return remembered(this.#overlaps, outline, () => {
      const overlaps: Overlaps = new Map();
      const add = (copied: CopiedDirectory, same: number, isTelling: boolean): void => {
        const overlap = remembered(overlaps, copied, () => ({ same: 0, isTelling }));
        overlap.same += same;
        overlap.isTelling ||= isTelling;
      };
      for (const { name, content } of outline.shared)
        for (const file of this.#copy.owners[content]!)
          if (file.isTelling || file.name === name)
            add(file.directory, Number(file.name === name), file.isTelling);
      for (const { name, outline: inner } of outline.subtrees)
        for (const [copied, { same, isTelling }] of inner.sharesAny ? this.#overlapsOf(inner) : [])
          if (copied.name === name) add(copied.parent!, same, isTelling);
      return overlaps;
    });
  }

  #pair(copied: CopiedDirectory, outline: Outline): Promise<Pairing> {
    const known = remembered(this.#pairings, outline, () => new Map<CopiedDirectory, Promise<Pairing>>());
    return remembered(known, copied, async () => {
      await checkpoint(this.#signal);
      const pairing: Pairing = { same: 0, telling: 0, converted: 0, changed: [] };
      const others = new Map(copied.files);
      for (const { name, content } of outline.shared) {
        const id = this.#copy.ids.at(content)!;
        const file = others.get(name);
        if (!file?.ids.includes(id)) continue;
        others.delete(name);
        pairing.same++;
        pairing.telling += Number(file.isTelling);
        pairing.converted += Number(id !== file.ids[0]);
      }
      if (others.size > 0 && outline.ownCount > pairing.same && !this.#copy.isLone)
        pairing.changed = (await readTree(this.#objects, this.#outlines.treeOf(outline))).flatMap(
          ({ name, mode }) => (typeOfMode(mode) === "blob" && others.get(name)) || [],
        );
      for (const subtree of outline.subtrees) {
        const directory = copied.directories.get(subtree.name);
        if (!directory) continue;
        const { same, telling, converted, changed } = await this.#pair(directory, subtree.outline);
        pairing.same += same;
        pairing.telling += telling;
        pairing.converted += converted;
        if (changed.length > 0) pairing.changed = pairing.changed.concat(changed);
      }
      return pairing;
    });
  }
}
