import { decodeText, encodeText, equalBytes, GitError, readUint32, viewOf } from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, readId } from "@packwire/oid";
import { type PackListing, seal } from "./encode.ts";

// The files beside an index that hold a 32-bit number for each object: a signature, a version and the hash's code, the
// numbers, the pack's checksum, and their own.

const HEADER_SIZE = 12;
export const HASH_CODES: Readonly<Record<HashAlgorithm, number>> = { sha1: 1, sha256: 2 };

export function encodeSideTable(signature: string, listing: PackListing, values: Uint32Array): Uint8Array {
  const file = new Uint8Array(HEADER_SIZE + values.length * 4 + 2 * idLength(listing.hash));
  const view = viewOf(file);
  file.set(encodeText(signature));
  view.setUint32(4, 1);
  view.setUint32(8, HASH_CODES[listing.hash]);
  for (let i = 0; i < values.length; i++) view.setUint32(HEADER_SIZE + i * 4, values[i]!);
  return seal(file, listing);
}

export function decodeSideTable(
  signature: string,
  what: string,
  file: Uint8Array,
  hash: HashAlgorithm,
): { values: Uint32Array; packChecksum: string } {
  const corrupt = (problem: string): GitError => new GitError("corrupt-pack-index", `${what} ${problem}`);
  const length = idLength(hash);
  const trailer = file.length - 2 * length;
  if (trailer < HEADER_SIZE || trailer % 4 !== 0) throw corrupt(`cannot have ${file.length} bytes`);
  if (decodeText(file, 0, 4) !== signature || readUint32(file, 4) !== 1)
    throw corrupt(`does not start with ${signature} 1`);
  if (readUint32(file, 8) !== HASH_CODES[hash]) throw corrupt(`is not for ${hash}`);
  if (!equalBytes(digest(file.subarray(0, -length), hash), file.subarray(-length)))
    throw corrupt("does not match its checksum");
  const values = new Uint32Array((trailer - HEADER_SIZE) / 4);
  for (let i = 0; i < values.length; i++) values[i] = readUint32(file, HEADER_SIZE + i * 4);
  return { values, packChecksum: readId(file, trailer, hash) };
}
