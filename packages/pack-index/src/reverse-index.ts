import { equalBytes, GitError, readUint32, viewOf } from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, readId } from "@packwire/oid";
import { type PackListing, seal, sortById } from "./encode.ts";

/** `RIDX`. */
const SIGNATURE = 0x52494458;
const HEADER_SIZE = 12;
const HASH_CODES = { sha1: 1, sha256: 2 };

/** A `.rev` file, byte for byte as git writes it. */
export function encodeReverseIndex(listing: PackListing): Uint8Array {
  const { hash, offsets } = listing;
  const order = sortById(listing);
  const positions = order
    .map((_, position) => position)
    .sort((a, b) => offsets[order[a]!]! - offsets[order[b]!]!);
  const file = new Uint8Array(HEADER_SIZE + order.length * 4 + 2 * idLength(hash));
  const view = viewOf(file);
  view.setUint32(0, SIGNATURE);
  view.setUint32(4, 1);
  view.setUint32(8, HASH_CODES[hash]);
  for (let i = 0; i < positions.length; i++) view.setUint32(HEADER_SIZE + i * 4, positions[i]!);
  return seal(file, listing);
}

/** For each object in the pack's order, its position in the index. */
export function decodeReverseIndex(
  file: Uint8Array,
  hash: HashAlgorithm,
): { positions: Uint32Array; packChecksum: string } {
  const corrupt = (problem: string): GitError =>
    new GitError("corrupt-pack-index", `the reverse index ${problem}`);
  const length = idLength(hash);
  const trailer = file.length - 2 * length;
  if (trailer < HEADER_SIZE || trailer % 4 !== 0) throw corrupt(`cannot have ${file.length} bytes`);
  if (readUint32(file, 0) !== SIGNATURE || readUint32(file, 4) !== 1)
    throw corrupt("does not start with RIDX 1");
  if (readUint32(file, 8) !== HASH_CODES[hash]) throw corrupt(`is not for ${hash}`);
  if (!equalBytes(digest(file.subarray(0, -length), hash), file.subarray(-length))) {
    throw corrupt("does not match its checksum");
  }
  const count = (trailer - HEADER_SIZE) / 4;
  const positions = Uint32Array.from({ length: count }, (_, i) => readUint32(file, HEADER_SIZE + i * 4));
  if (positions.some((position) => position >= count)) throw corrupt("refers past the end of the index");
  return { positions, packChecksum: readId(file, trailer, hash) };
}
