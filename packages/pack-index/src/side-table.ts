import { encodeText, viewOf } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "@packwire/oid";
import { type PackListing, seal } from "./encode.ts";

// The files beside an index that hold a 32-bit number for each object: a signature, a version and the hash's code, the
// numbers, the pack's checksum, and their own.

export const HEADER_SIZE = 12;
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
