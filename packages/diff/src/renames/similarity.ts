import { isBinary } from "@packwire/text-diff";

/** A file as a multiset of pieces: for each piece's hash, in order, how many bytes have it. */
export interface Fingerprint {
  readonly hashes: Int32Array;
  readonly sizes: Int32Array;
}

const LONGEST_PIECE = 64;
/** Pieces that collide count as equal, so this and the hash decide git's exact percentages. */
const BUCKETS = 107_927;

/** A piece is a line, or 64 bytes of a longer one. In text, CRLF counts as LF. As in git 2.39, an unfinished last piece is left out. */
export function fingerprint(content: Uint8Array): Fingerprint {
  const isText = !isBinary(content);
  const totals = new Map<number, number>();
  // The two halves of a 64-bit value, which turns seven bits for each byte.
  let [low, high, length] = [0, 0, 0];
  for (let i = 0; i < content.length; i++) {
    const byte = content[i]!;
    if (byte === 0x0d && isText && content[i + 1] === 0x0a) continue;
    const carried = low >>> 25;
    low = (((low << 7) | (high >>> 25)) + byte) | 0;
    high = (high << 7) | carried;
    if (++length < LONGEST_PIECE && byte !== 0x0a) continue;
    const hash = ((low + Math.imul(high, 0x61)) >>> 0) % BUCKETS;
    totals.set(hash, (totals.get(hash) ?? 0) + length);
    low = high = length = 0;
  }
  const hashes = Int32Array.from(totals.keys()).sort();
  return { hashes, sizes: hashes.map((hash) => totals.get(hash)!) };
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
