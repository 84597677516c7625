import { type BitInput, damaged } from "./bit-input.ts";
import type { HuffmanCode } from "./huffman-code.ts";
import type { WindowOutput } from "./window-output.ts";

/** Yields each time that it needs another buffer. */
export type Steps<Result = void> = Generator<void, Result>;

export interface BlockCodes {
  /** For bytes, the block's end, and the lengths of matches. */
  readonly literals: HuffmanCode;
  readonly distances: HuffmanCode;
}

export const END_OF_BLOCK = 256;
export const LITERAL_SYMBOLS = 286;
export const DISTANCE_SYMBOLS = 30;

// The tables of RFC 1951, 3.2.5: how many extra bits follow a symbol, and what the two stand for together.
const lengthBits = (symbol: number): number => (symbol < 265 || symbol === 285 ? 0 : (symbol - 261) >> 2);
const distanceBits = (symbol: number): number => (symbol < 4 ? 0 : (symbol >> 1) - 1);

function lengthOf(symbol: number, extra: number): number {
  if (symbol < 265) return symbol - 254;
  return symbol === 285 ? 258 : ((4 + ((symbol - 261) & 3)) << lengthBits(symbol)) + extra + 3;
}

function distanceOf(symbol: number, extra: number): number {
  return (symbol < 4 ? symbol : ((2 + (symbol & 1)) << distanceBits(symbol)) + extra) + 1;
}

/** Tries a read until there is input for it. */
export function* waitFor(read: () => number): Steps<number> {
  for (let value = read(); ; value = read()) {
    if (value >= 0) return value;
    yield;
  }
}

/** Decodes a compressed block. This goes a symbol at a time, and only for those that `decodeQuickly` leaves. */
export function* decodeBlock(input: BitInput, output: WindowOutput, codes: BlockCodes): Steps {
  for (;;) {
    let symbol = input.symbol(codes.literals);
    if (symbol < 0) symbol = yield* waitFor(() => input.symbol(codes.literals));
    if (symbol === END_OF_BLOCK) return;
    if (symbol >= LITERAL_SYMBOLS) throw damaged("invalid literal/length code");
    if (symbol < END_OF_BLOCK) {
      while (output.room === 0) yield;
      output.bytes[output.position++] = symbol;
    } else {
      const length = lengthOf(symbol, yield* waitFor(() => input.bits(lengthBits(symbol))));
      const far = yield* waitFor(() => input.symbol(codes.distances));
      if (far >= DISTANCE_SYMBOLS) throw damaged("invalid distance code");
      const distance = distanceOf(far, yield* waitFor(() => input.bits(distanceBits(far))));
      if (distance > output.earlier + output.position - output.start)
        throw damaged("invalid distance too far back");
      for (let left = length; left > 0; left--) {
        while (output.room === 0) yield;
        output.repeat(distance);
      }
    }
    decodeQuickly(input, output, codes);
  }
}

/** At least 17 bits, from a place that is counted in bits from `base`. */
function peek(bytes: Uint8Array, base: number, place: number): number {
  const at = base + (place >> 3);
  return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16)) >> (place & 7);
}

/** Decodes for as long as each symbol is sound, and needs only the present buffers. */
function decodeQuickly(input: BitInput, output: WindowOutput, { literals, distances }: BlockCodes): void {
  const { bytes } = input;
  const { bytes: target, start } = output;
  // A match takes up to 6 bytes, and `peek` looks at 2 more. The cap keeps a place within 31 bits.
  const lastPlace = Math.min(bytes.length - input.position - 9, 2 ** 24) * 8;
  if (lastPlace < 0 || input.position === input.start) return;
  const base = input.position - 1;
  let place = 8 - input.heldCount;
  let written = output.position;
  while (place <= lastPlace && written < target.length) {
    const literal = literals.decode(peek(bytes, base, place));
    const symbol = literal >> 4;
    let next = place + (literal & 15);
    if (literal === 0 || symbol === END_OF_BLOCK || symbol >= LITERAL_SYMBOLS) break;
    if (symbol < END_OF_BLOCK) {
      target[written++] = symbol;
    } else {
      const end = written + lengthOf(symbol, peek(bytes, base, next) & ((1 << lengthBits(symbol)) - 1));
      next += lengthBits(symbol);
      const found = distances.decode(peek(bytes, base, next));
      const far = found >> 4;
      next += found & 15;
      let from = written - distanceOf(far, peek(bytes, base, next) & ((1 << distanceBits(far)) - 1));
      next += distanceBits(far);
      if (found === 0 || far >= DISTANCE_SYMBOLS || from < start || end > target.length) break;
      while (written < end) target[written++] = target[from++]!;
    }
    place = next;
  }
  output.position = written;
  input.position = base + ((place + 7) >> 3);
  input.heldCount = -place & 7;
  input.held = bytes[input.position - 1]! >> (8 - input.heldCount);
}
