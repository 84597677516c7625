import { decodeText, encodeText, viewOf } from "@packwire/bytes";

const LINE_FEED = 0x0a;
/** Lines are whatever someone typed, so their slots must not be predictable. */
const SEED = /* @__PURE__ */ Math.floor(/* @__PURE__ */ Math.random() * 2 ** 31);

/** A text's lines as offsets into its bytes, so that only those which are shown become strings. Each keeps its line feed. */
export class ByteLines {
  readonly length: number;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  /** Where each starts, and after them where the last ends. */
  readonly #starts: number[] = [0];
  readonly #hashes: number[] = [];

  constructor(content: Uint8Array | string) {
    const bytes = typeof content === "string" ? encodeText(content) : content;
    const view = viewOf(bytes);
    this.#bytes = bytes;
    this.#view = view;
    for (let at = 0; at < bytes.length; ) {
      let hash = SEED;
      // Four bytes at a time, until they hold a line feed.
      for (; at + 4 <= bytes.length; at += 4) {
        const word = view.getInt32(at, true) ^ 0x0a0a_0a0a;
        if ((word - 0x0101_0101) & ~word & 0x8080_8080) break;
        hash = Math.imul(hash ^ word, 0x9e37_79b1);
        hash ^= hash >>> 15;
      }
      for (let byte = 0; byte !== LINE_FEED && at < bytes.length; at++) {
        byte = bytes[at]!;
        hash = Math.imul(hash ^ byte, 0x9e37_79b1);
      }
      this.#hashes.push((hash ^ (hash >>> 15)) >> 1);
      this.#starts.push(at);
    }
    this.length = this.#hashes.length;
  }

  /** A number for each line of the two, equal where the lines are. */
  static classify(first: ByteLines, second: ByteLines): [Int32Array, Int32Array] {
    const codes = new Int32Array(first.length + second.length);
    // A slot holds one more than the place in `codes` of the first line of its kind, which is that kind's number.
    const slots = new Int32Array(2 ** (33 - Math.clz32(codes.length)));
    for (let place = 0; place < codes.length; place++) {
      const own = place < first.length ? first : second;
      const line = place < first.length ? place : place - first.length;
      for (let slot = own.#hashes[line]! & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
        slots[slot] ||= place + 1;
        const code = slots[slot]! - 1;
        codes[place] = code;
        if (code === place) break;
        if (
          code < first.length
            ? own.#equals(line, first, code)
            : own.#equals(line, second, code - first.length)
        )
          break;
      }
    }
    return [codes.subarray(0, first.length), codes.subarray(first.length)];
  }

  at(line: number): string | undefined {
    return line >= 0 && line < this.length ? this.join(line, line + 1) : undefined;
  }

  /** A line's first byte. */
  lead(line: number): number {
    return this.#bytes[this.#starts[line]!]!;
  }

  /** Some lines as one text. */
  join(start: number, end: number): string {
    return decodeText(this.#bytes, this.#starts[start], this.#starts[end]);
  }

  #equals(line: number, other: ByteLines, otherLine: number): boolean {
    const from = this.#starts[line]!;
    const to = other.#starts[otherLine]!;
    const length = this.#starts[line + 1]! - from;
    if (this.#hashes[line] !== other.#hashes[otherLine] || length !== other.#starts[otherLine + 1]! - to)
      return false;
    let same = 0;
    while (same + 4 <= length && this.#view.getInt32(from + same) === other.#view.getInt32(to + same))
      same += 4;
    while (same < length && this.#bytes[from + same] === other.#bytes[to + same]) same++;
    return same === length;
  }
}
