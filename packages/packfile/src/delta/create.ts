import { viewOf } from "@packwire/bytes";
import { matchLength } from "./match-length.ts";

/** The base is indexed by the bytes that start each block of this size. */
const BLOCK = 16;
/** How many bytes are hashed, and so the shortest match that is looked for. */
const KEY = 16;
/** Text repeats itself, and trying every place would be quadratic. */
const MOST_CANDIDATES = 32;
/** A match this long is not worth trying to better. */
const LONG_ENOUGH = 1024;
const LONGEST_INSERT = 0x7f;
/** The format has room for more, but early versions of git do not read it. */
const LONGEST_COPY = 0x1_0000;
/** A copy's offset has 32 bits, and the index is of signed ones. */
const LARGEST_INDEXED = 2 ** 31 - 1;

function keyAt(view: DataView, position: number): number {
  const mixed =
    Math.imul(view.getInt32(position, true), 0x9e3779b1) +
    Math.imul(view.getInt32(position + 4, true), 0x85ebca6b);
  const rest = Math.imul(view.getInt32(position + 8, true), 0x27d4eb2f) + view.getInt32(position + 12, true);
  return Math.imul(mixed ^ (mixed >>> 15) ^ rest, 0xc2b2ae35);
}

/** Writes a delta's instructions into a buffer that is known to be long enough. */
class Instructions {
  length = 0;
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  size(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 128)) this.bytes[this.length++] = 0x80 | (rest % 128);
    this.bytes[this.length++] = rest;
  }

  insert(source: Uint8Array, start: number, end: number): void {
    const { bytes } = this;
    for (let position = start; position < end; ) {
      const stop = Math.min(end, position + LONGEST_INSERT);
      bytes[this.length++] = stop - position;
      while (position < stop) bytes[this.length++] = source[position++]!;
    }
  }

  copy(start: number, total: number): void {
    for (let done = 0; done < total; done += LONGEST_COPY) {
      const command = this.length++;
      const length = Math.min(total - done, LONGEST_COPY);
      this.bytes[command] = 0x80 | this.#field(start + done) | (this.#field(length % LONGEST_COPY) << 4);
    }
  }

  /** Writes the bytes that are not zero, and returns a bit for each. */
  #field(value: number): number {
    let present = 0;
    for (let rest = value, bit = 1; rest !== 0; rest >>>= 8, bit <<= 1) {
      if ((rest & 0xff) === 0) continue;
      this.bytes[this.length++] = rest;
      present |= bit;
    }
    return present;
  }
}

let scratch: Uint8Array | undefined;
const SCRATCH_SIZE = 256 * 1024;

/** An object that deltas are made against. Its index is built once, for any number of them. */
export class DeltaBase {
  readonly content: Uint8Array;
  readonly #view: DataView;
  /**
   * By hash, a pair: a bit for each value that the hash's next five bits take, and the first block plus one. The
   * bits turn away nearly every miss, on a branch that the processor can predict. Then by block, the next one
   * with that hash plus one.
   */
  #table: Int32Array | undefined;
  #bits = 0;

  constructor(content: Uint8Array) {
    this.content = content;
    this.#view = viewOf(content);
  }

  /** A delta that makes `target`, or undefined if it would be longer than `maxLength`. */
  deltaTo(target: Uint8Array, maxLength: number = Infinity): Uint8Array | undefined {
    const { content: base } = this;

    const baseEnd = Math.min(base.length, LARGEST_INDEXED);
    const view = viewOf(target);
    const room = Math.ceil(Math.min(maxLength, target.length) * 1.02 + target.length / 4096) + 64;
    scratch ??= new Uint8Array(SCRATCH_SIZE);
    const out = new Instructions(room > SCRATCH_SIZE ? new Uint8Array(room) : scratch);
    out.size(base.length);
    out.size(target.length);

    // Most edits leave the start as it was. Everything before `written` has its instructions.
    let written = this.#match(0, target, view, 0);
    if (written < 4) written = 0;
    out.copy(0, written);

    const table = this.#table ?? this.#index(baseEnd);
    const shift = 32 - this.#bits;
    const links = (2 << this.#bits) - 1;
    // Where the base would go on, had the bytes since the last copy been replaced one for one.
    let drift = 0;
    for (let position = written; position + KEY <= target.length; ) {
      const key = keyAt(view, position);
      const slot = (key >>> shift) * 2;
      let block = table[slot]! & (1 << (key >>> (shift - 5))) ? table[slot + 1]! : 0;
      let best = 0;
      let from = 0;
      if (block !== 0 && position + drift + KEY <= baseEnd) {
        from = position + drift;
        best = this.#match(from, target, view, position);
      }
      for (let tries = MOST_CANDIDATES; block !== 0 && tries > 0 && best < LONG_ENOUGH; tries--) {
        const start = (block - 1) * BLOCK;
        block = table[links + block]!;
        if (
          Math.min(baseEnd - start, target.length - position) <= best ||
          base[start + best] !== target[position + best]
        )
          continue;
        const length = this.#match(start, target, view, position);
        if (length <= best) continue;
        best = length;
        from = start;
      }
      if (best < KEY) {
        // Where nothing has matched for long, little will. An odd stride still meets every long match at some block.
        position += Math.min((position - written) >> 6, BLOCK - 1) | 1;
        if (out.length + position - written > maxLength + BLOCK) return undefined;
        continue;
      }
      // A match is found only at a block's start, so it may have begun earlier.
      for (; position > written && from > 0 && base[from - 1] === target[position - 1]; best++) {
        position--;
        from--;
      }
      out.insert(target, written, position);
      out.copy(from, best);
      if (out.length > maxLength) return undefined;
      drift = from - position;
      position += best;
      written = position;
    }
    if (out.length + target.length - written > maxLength) return undefined;
    out.insert(target, written, target.length);
    return out.length > maxLength ? undefined : out.bytes.slice(0, out.length);
  }

  #match(from: number, target: Uint8Array, view: DataView, to: number): number {
    const most = Math.min(Math.min(this.content.length, LARGEST_INDEXED) - from, target.length - to);
    return matchLength(this.#view, from, view, to, most);
  }

  #index(end: number): Int32Array {
    const view = this.#view;
    const blocks = end < KEY ? 0 : Math.floor((end - KEY) / BLOCK) + 1;
    const bits = Math.max(1, 31 - Math.clz32(blocks));
    const table = new Int32Array((2 << bits) + blocks);
    // From the end, so that the earliest block comes first: in a run of equal ones it matches furthest.
    for (let block = blocks - 1; block >= 0; block--) {
      const key = keyAt(view, block * BLOCK);
      const slot = (key >>> (32 - bits)) * 2;
      table[slot]! |= 1 << (key >>> (27 - bits));
      table[(2 << bits) + block] = table[slot + 1]!;
      table[slot + 1] = block + 1;
    }
    this.#bits = bits;
    this.#table = table;
    return table;
  }
}

/** A delta that `applyDelta` turns from `base` into `target`. */
export function createDelta(base: Uint8Array, target: Uint8Array): Uint8Array {
  const delta = new DeltaBase(base).deltaTo(target)!;
  // Git reads no delta under four bytes, as an empty target's can be. A size may be padded with zero groups.
  return delta.length >= 4 ? delta : Uint8Array.of(...delta.subarray(0, -1), 0x80, 0x80, 0);
}
