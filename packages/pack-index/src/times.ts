import { finishNow } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId, readId } from "@packwire/oid";
import { type PackListing, sortById } from "./encode.ts";
import { encodeSideTable } from "./side-table.ts";
import { decodeSideTable } from "./side-table-decoder.ts";

/** The `.mtimes` of a pack of unreachable objects, which says when each was last written, in seconds since 1970. */
export function encodePackTimes(listing: PackListing, timeOf: (id: ObjectId) => number): Uint8Array {
  const { ids, hash } = listing;
  return encodeSideTable(
    "MTME",
    listing,
    finishNow(sortById(listing)).map((entry) => timeOf(readId(ids, entry * idLength(hash), hash))),
  );
}

/** The times, in the order of the index. */
export function decodePackTimes(file: Uint8Array, hash: HashAlgorithm): Uint32Array {
  return decodeSideTable("MTME", "the table of times", file, hash).values;
}
