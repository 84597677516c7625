import { GitError } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { type PackListing, sortById } from "./encode.ts";
import { decodeSideTable, encodeSideTable } from "./side-table.ts";

/** The rows of an index, in the order of their offsets. */
export function rowsByOffset(offsets: ArrayLike<number>): Uint32Array {
  const count = offsets.length;
  const rows = new Uint32Array(count);
  const keys = new Float64Array(count);
  // A row fits in the low digits of its offset unless the pack is huge, and plain numbers sort far faster.
  for (let row = 0; row < count; row++) keys[row] = offsets[row]! * count + row;
  if (keys.sort()[count - 1]! > Number.MAX_SAFE_INTEGER)
    return rows.map((_, row) => row).sort((a, b) => offsets[a]! - offsets[b]!);
  for (let rank = 0; rank < count; rank++) rows[rank] = keys[rank]! % count;
  return rows;
}

/** A `.rev` file, byte for byte as git writes it. */
export function encodeReverseIndex(listing: PackListing): Uint8Array {
  const { offsets } = listing;
  const order = sortById(listing);
  return encodeSideTable("RIDX", listing, rowsByOffset(Float64Array.from(order, (entry) => offsets[entry]!)));
}

/** For each object in the pack's order, its position in the index. */
export function decodeReverseIndex(
  file: Uint8Array,
  hash: HashAlgorithm,
): { positions: Uint32Array; packChecksum: string } {
  const { values: positions, packChecksum } = decodeSideTable("RIDX", "the reverse index", file, hash);
  if (positions.some((position) => position >= positions.length))
    throw new GitError("corrupt-pack-index", "the reverse index refers past the end of the index");
  return { positions, packChecksum };
}
