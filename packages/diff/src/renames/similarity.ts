import { isBinary } from "@packwire/text-diff";

/** A file as a multiset of pieces: for each piece's hash, in order, how many bytes have it. */
export interface Fingerprint {
  readonly hashes: Int32Array;
  readonly sizes: Int32Array;
}

const LONGEST_PIECE = 64;
/** Pieces that collide count as equal, so this and the hash decide git's exact percentages. */
const BUCKETS = 107_927;

/** By hash, the bytes so far. It is all zeros between calls. */
let totals: Int32Array | undefined;

/** A piece is a line, or 64 bytes of a longer one. In text, CRLF counts as LF. */
export function fingerprint(content: Uint8Array): Fingerprint {
  const isText = !isBinary(content);
  totals ??= new Int32Array(BUCKETS);
  const sums = totals;
  const met: number[] = [];
  // The two halves of a 64-bit value, which turns seven bits for each byte.
  let low = 0;
  let high = 0;
  let length = 0;
  for (let i = 0, last = content.length - 1; i <= last; i++) {
    const byte = content[i]!;
    if (byte === 0x0d && isText && content[i + 1] === 0x0a) continue;
    const carried = low >>> 25;
    low = (((low << 7) | (high >>> 25)) + byte) | 0;
    high = (high << 7) | carried;
    if (++length < LONGEST_PIECE && byte !== 0x0a && i < last) continue;
    const hash = ((low + Math.imul(high, 0x61)) >>> 0) % BUCKETS;
    if (sums[hash] === 0) met.push(hash);
    sums[hash]! += length;
    low = high = length = 0;
  }
  const hashes = new Int32Array(met).sort();
  const sizes = new Int32Array(met.length);
  for (let i = 0; i < hashes.length; i++) {
    sizes[i] = sums[hashes[i]!]!;
    sums[hashes[i]!] = 0;
  }
  return { hashes, sizes };
}

export function sharedBytes(a: Fingerprint, b: Fingerprint): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.hashes.length && j < b.hashes.length; ) {
    const order = a.hashes[i]! - b.hashes[j]!;
    if (order === 0) shared += Math.min(a.sizes[i]!, b.sizes[j]!);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return shared;
}
