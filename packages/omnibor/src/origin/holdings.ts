import type { CopiedFile, Copy } from "./copy.ts";
import { EMPTY_OUTLINE, type Outline } from "./outline.ts";

/**
 * Which of a copy's files one commit has the content of, at any path. It counts references, so that going on to a
 * similar commit touches only the directories that differ.
 */
export class Holdings {
  count = 0;
  tellingCount = 0;
  readonly #owners: Copy["owners"];
  /** References to each of the copy's ids, and to each of its files. */
  readonly #contents: Int32Array;
  readonly #files: Int32Array;
  #root = EMPTY_OUTLINE;

  constructor({ owners, files }: Copy) {
    this.#owners = owners;
    this.#contents = new Int32Array(owners.length);
    this.#files = new Int32Array(files.length);
  }

  has({ index }: CopiedFile): boolean {
    return this.#files[index]! > 0;
  }

  moveTo(root: Outline): void {
    this.#refer(root, 1);
    this.#refer(this.#root, -1);
    this.#root = root;
  }

  #refer(outline: Outline, step: 1 | -1): void {
    if (!outline.sharesAny) return;
    // Only the first reference to come, and the last to go, is passed on.
    const edge = step > 0 ? 1 : 0;
    outline.references += step;
    if (outline.references !== edge) return;
    for (const subtree of outline.subtrees) this.#refer(subtree.outline, step);
    for (const { content } of outline.shared) {
      this.#contents[content]! += step;
      if (this.#contents[content] !== edge) continue;
      for (const { index, isTelling } of this.#owners[content]!) {
        this.#files[index]! += step;
        if (this.#files[index] !== edge) continue;
        this.count += step;
        if (isTelling) this.tellingCount += step;
      }
    }
  }
}
