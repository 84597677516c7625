import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength, isId, type ObjectId, readId, writeId } from "@packwire/oid";

export interface TreeEntry {
  /** As stored. `canonicalMode` gives its meaning. */
  readonly mode: number;
  readonly name: string;
  readonly id: ObjectId;
  /** The original digits, if `mode` would not reproduce them, as with `040000`. Ignored once it is changed. */
  readonly rawMode?: string;
}

/** A directory: entries of `<octal mode> <name>\0<raw id>`. */
export type Tree = readonly TreeEntry[];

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

export function decodeTree(content: Uint8Array, hash: HashAlgorithm): TreeEntry[] {
  const entries: TreeEntry[] = [];
  for (const cursor = new TreeCursor(content, hash); cursor.next(); ) entries.push(cursor.entry());
  return entries;
}

/** Writes the entries in the order given. For a new tree, pass them through `buildTree` first. */
export function encodeTree(tree: Tree): Uint8Array {
  const heads = tree.map((entry) => {
    const { mode, name, id } = entry;
    if (!/^[^\0]+$/.test(name) || (mode & 0xffff) !== mode || !isId(id) || id.length !== tree[0]!.id.length) {
      throw new GitError(
        "invalid-argument",
        `invalid tree entry ${quote(`${mode.toString(8)} ${id} ${name}`)}`,
      );
    }
    return encodeText(`${modeDigits(entry)} ${name}\0`);
  });
  const content = new Uint8Array(
    heads.reduce((length, head) => length + head.length + tree[0]!.id.length / 2, 0),
  );
  let position = 0;
  for (const [index, head] of heads.entries()) {
    content.set(head, position);
    position = writeId(tree[index]!.id, content, position + head.length);
  }
  return content;
}

function modeDigits({ mode, rawMode = "" }: TreeEntry): string {
  const unchanged = /^[0-7]+$/.test(rawMode) && (Number.parseInt(rawMode.slice(-6), 8) & 0xffff) === mode;
  return unchanged ? rawMode : mode.toString(8);
}
