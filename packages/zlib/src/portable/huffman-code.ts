const LONGEST_CODE = 15;
const TABLE_BITS = 9;

/** A canonical Huffman code, as RFC 1951 makes one from the length of each symbol's code. It can be filled again. */
export class HuffmanCode {
  /** What `decode` gives for the short codes, by the next bits of the input. */
  readonly #table = new Uint16Array(2 ** TABLE_BITS);
  /** For each length, the code after its last, and the place after its last in `#symbols`. */
  readonly #endCodes = new Int32Array(LONGEST_CODE + 1);
  readonly #endPlaces = new Int32Array(LONGEST_CODE + 1);
  /** In the order of their codes. */
  readonly #symbols = new Uint16Array(288);

  /** False if there are more codes than fit, or too few to use every pattern. Where `mayBeSparse`, one or none will do. */
  fill(lengths: Uint8Array, start: number, end: number, mayBeSparse: boolean): boolean {
    const codes = this.#endCodes;
    const places = this.#endPlaces.fill(0);
    for (let at = start; at < end; at++) places[lengths[at]!]!++;
    let code = 0;
    let used = 0;
    for (let length = 1; length <= LONGEST_CODE; length++) {
      const count = places[length]!;
      codes[length] = code * 2;
      places[length] = used;
      code = code * 2 + count;
      used += count;
    }
    const isSparse = used < 2 && code === used * 2 ** (LONGEST_CODE - 1);
    if (code !== 2 ** LONGEST_CODE && !(isSparse && mayBeSparse)) return false;

    const table = this.#table.fill(0);
    for (let symbol = 0; symbol < end - start; symbol++) {
      const length = lengths[start + symbol]!;
      if (length === 0) continue;
      this.#symbols[places[length]!++] = symbol;
      const first = reverse(codes[length]!++, length);
      if (length > TABLE_BITS) continue;
      for (let bits = first; bits < table.length; bits += 1 << length) table[bits] = (symbol << 4) | length;
    }
    return true;
  }

  /** The symbol whose code is in the low bits, times 16, plus that code's length. It is 0 if they hold no code. */
  decode(bits: number): number {
    return this.#table[bits & (2 ** TABLE_BITS - 1)] || this.#decodeLong(bits);
  }

  #decodeLong(bits: number): number {
    for (let length = TABLE_BITS + 1; length <= LONGEST_CODE; length++) {
      const fromEnd = reverse(bits, length) - this.#endCodes[length]!;
      if (fromEnd < 0) return (this.#symbols[this.#endPlaces[length]! + fromEnd]! << 4) | length;
    }
    return 0;
  }
}

/** A code is sent from its highest bit, and everything else from its lowest. */
function reverse(value: number, length: number): number {
  let bits = ((value & 0x5555) << 1) | ((value >> 1) & 0x5555);
  bits = ((bits & 0x3333) << 2) | ((bits >> 2) & 0x3333);
  bits = ((bits & 0x0f0f) << 4) | ((bits >> 4) & 0x0f0f);
  return (((bits & 0xff) << 8) | (bits >> 8)) >> (16 - length);
}
