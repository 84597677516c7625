import { decodeText, GitError } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId, readId } from "@packwire/oid";

export interface TreeEntry {
  /** As stored. `canonicalMode` gives its meaning. */
  readonly mode: number;
  readonly name: string;
  readonly id: ObjectId;
  /** The original digits, if `mode` would not reproduce them, as with `040000`. Ignored once it is changed. */
  readonly rawMode?: string;
}

/** Steps through a tree's entries as offsets into its bytes, making no string or object for any of them. */
export class TreeCursor {
  mode = 0;
  /** Where the entry, and so its mode, starts. */
  start = 0;
  nameStart = 0;
  /** Where the raw id starts. The name ends one byte before. */
  idStart = 0;
  /** Where the next entry starts. Set it to the start of any entry to continue from there. */
  end = 0;
  readonly #content: Uint8Array;
  readonly #hash: HashAlgorithm;
  readonly #idLength: number;

  constructor(content: Uint8Array, hash: HashAlgorithm) {
    this.#content = content;
    this.#hash = hash;
    this.#idLength = idLength(hash);
  }

  /** Moves to the next entry, or returns false at the end. */
  next(): boolean {
    const content = this.#content;
    let position = this.end;
    if (position >= content.length) return false;
    this.start = position;
    const lastNul = content.length - this.#idLength - 1;
    let mode = 0;
    // Git keeps 16 bits, however many digits there are.
    while (position < lastNul && (content[position]! & 0xf8) === 0x30)
      mode = ((mode << 3) | (content[position++]! & 7)) & 0xffff;
    if (position >= lastNul) throw this.#corrupt("is cut short");
    if (position === this.start || content[position++] !== 0x20) throw this.#corrupt("has a malformed mode");
    this.mode = mode;
    this.nameStart = position;
    while (position <= lastNul && content[position] !== 0) position++;
    if (position > lastNul) throw this.#corrupt("is cut short");
    if (position === this.nameStart) throw this.#corrupt("has an empty name");
    this.idStart = position + 1;
    this.end = this.idStart + this.#idLength;
    return true;
  }

  /** The current entry as a value. */
  entry(): TreeEntry {
    const { mode } = this;
    const name = decodeText(this.#content, this.nameStart, this.idStart - 1);
    const id = readId(this.#content, this.idStart, this.#hash);
    const lead = this.#content[this.start]! & 7;
    const digits = this.nameStart - 1 - this.start;
    if (lead !== 0 && (digits < 6 || (digits === 6 && lead === 1))) return { mode, name, id };
    return { mode, name, id, rawMode: decodeText(this.#content, this.start, this.nameStart - 1) };
  }

  #corrupt(problem: string): GitError {
    return new GitError("corrupt-object", `the tree entry at byte ${this.start} ${problem}`);
  }
}
