import { encodeText } from "@packwire/bytes";
import { TreeCursor } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";

const SLASH = 0x2f;

/** What an entry is sorted by: its name, and after a directory's a slash. */
export function sortKeyOf(name: string, isTree: boolean): Uint8Array {
  return encodeText(isTree ? `${name}/` : name);
}

/** Finds entries in one pass over a tree's bytes, if they are asked for in the tree's order. */
export class EntrySearch {
  /** At the entry that was last found. */
  readonly cursor: TreeCursor;
  readonly #content: Uint8Array;
  #hasEntry: boolean;

  constructor(content: Uint8Array, hash: HashAlgorithm) {
    this.#content = content;
    this.cursor = new TreeCursor(content, hash);
    this.#hasEntry = this.cursor.next();
  }

  seek(key: Uint8Array): boolean {
    for (; this.#hasEntry; this.#hasEntry = this.cursor.next()) {
      const order = this.#compare(key);
      if (order >= 0) return order === 0;
    }
    return false;
  }

  #compare(key: Uint8Array): number {
    const content = this.#content;
    const { nameStart, idStart, mode } = this.cursor;
    const length = idStart - 1 - nameStart;
    for (let at = 0; at < length; at++) {
      const order = content[nameStart + at]! - (at < key.length ? key[at]! : 0);
      if (order !== 0) return order;
    }
    return ((mode & 0o170000) === 0o040000 ? SLASH : 0) - (length < key.length ? key[length]! : 0);
  }
}
