// EWAH: 64-bit words, in which a marker stands for a run of equal words and says how many literal ones follow it. Here a
// set of bits is an even number of 32-bit words, lowest first.

import { type ByteReader, concatBytes, readUint32 } from "@packwire/bytes";
import { encodeWords, readUint64 } from "../chunk-file.ts";

export function encodeEwah(bits: Uint32Array): Uint8Array {
  let end = bits.length;
  while (end > 0 && bits[end - 1] === 0 && bits[end - 2] === 0) end -= 2;
  const isRun = (at: number): boolean =>
    bits[at] === bits[at + 1] && (bits[at] === 0 || bits[at] === 0xffff_ffff);
  const words: number[] = [];
  let marker = 0;
  for (let at = 0; at < end || words.length === 0; ) {
    const [start, fill] = [at, bits[at]];
    while (at < end && isRun(at) && bits[at] === fill) at += 2;
    const run = (at - start) / 2;
    marker = words.push(0, run * 2 + (run > 0 && fill ? 1 : 0)) - 2;
    for (; at < end && !isRun(at); at += 2) words.push(bits[at + 1]!, bits[at]!);
    words[marker] = words.length - marker - 2;
  }
  return concatBytes([
    encodeWords([end * 32, words.length / 2]),
    encodeWords(words),
    encodeWords([marker / 2]),
  ]);
}

/** Passes over one bitmap, and returns its words. */
export function takeEwah(reader: ByteReader): Uint8Array {
  reader.uint32();
  const words = reader.bytes(reader.uint32() * 8);
  reader.uint32();
  return words;
}

/** Flips in `bits` those that are set in the words. False if they do not fit. */
export function xorEwah(words: Uint8Array, bits: Uint32Array): boolean {
  for (let from = 0, to = 0; from < words.length; ) {
    const [high, low] = [readUint32(words, from), readUint32(words, from + 4)];
    const [runEnd, literals] = [to + 2 * ((high & 1) * 2 ** 31 + (low >>> 1)), high >>> 1];
    from += 8;
    if (from + literals * 8 > words.length || (low & 1 && runEnd > bits.length)) return false;
    if (low & 1) for (; to < runEnd; to++) bits[to] = ~bits[to]!;
    // Git may end a bitmap with words of zeros that are beyond the pack.
    for (to = runEnd; to < runEnd + literals * 2; to += 2, from += 8) {
      if (to >= bits.length && readUint64(words, from) !== 0) return false;
      bits[to]! ^= readUint32(words, from + 4);
      bits[to + 1]! ^= readUint32(words, from);
    }
  }
  return true;
}
