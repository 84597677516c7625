import { GitError } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { type PackListing, sortById } from "./encode.ts";
import { decodeSideTable, encodeSideTable } from "./side-table.ts";

/** A `.rev` file, byte for byte as git writes it. */
export function encodeReverseIndex(listing: PackListing): Uint8Array {
  const { offsets } = listing;
  const order = sortById(listing);
  return encodeSideTable(
    "RIDX",
    listing,
    order.map((_, position) => position).sort((a, b) => offsets[order[a]!]! - offsets[order[b]!]!),
  );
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
