import type { TreeEntry } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { CopiedFile, Copy } from "./copy.ts";
import type { Outline } from "./outlines.ts";

/** Adds 1 or -1 to a key's count, and says whether that made it come or go. */
function recount<Key>(counts: Map<Key, number>, key: Key, step: number): boolean {
  const before = counts.get(key) ?? 0;
  counts.set(key, before + step);
  return before === 0 || before + step === 0;
}

/**
 * Which of a copy's files one commit has the content of, at any path. It counts references, so that going on to a
 * similar commit touches only the directories that differ.
 */
export class Holdings {
  count = 0;
  tellingCount = 0;
  readonly #copy: Copy;
  readonly #outlines = new Map<Outline, number>();
  readonly #lists = new Map<readonly TreeEntry[], number>();
  readonly #ids = new Map<ObjectId, number>();
  readonly #files = new Map<CopiedFile, number>();
  #root: Outline | undefined;

  constructor(copy: Copy) {
    this.#copy = copy;
  }

  has(file: CopiedFile): boolean {
    return Boolean(this.#files.get(file));
  }

  moveTo(root: Outline): void {
    this.#refer(root, 1);
    if (this.#root) this.#refer(this.#root, -1);
    this.#root = root;
  }

  #refer(outline: Outline, step: number): void {
    if (!outline.sharesAny || !recount(this.#outlines, outline, step)) return;
    for (const subtree of outline.subtrees) this.#refer(subtree.outline, step);
    if (!recount(this.#lists, outline.shared, step)) return;
    for (const { id } of outline.shared) {
      if (!recount(this.#ids, id, step)) continue;
      for (const file of this.#copy.byId.get(id)!) {
        if (!recount(this.#files, file, step)) continue;
        this.count += step;
        if (file.isTelling) this.tellingCount += step;
      }
    }
  }
}
