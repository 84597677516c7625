import { finishNow, inSlices, type Work } from "@packwire/bytes";
import { type PackListing, sortById } from "./encode.ts";
import { encodeSideTable } from "./side-table.ts";

/** The rows of an index, in the order of their offsets. */
export function rowsByOffset(offsets: ArrayLike<number>): Uint32Array {
  return finishNow(sortByOffset(offsets));
}

export function* sortByOffset(offsets: ArrayLike<number>): Work<Uint32Array> {
  const count = offsets.length;
  const rows = new Uint32Array(count);
  const keys = new Float64Array(count);
  // A row fits in the low digits of its offset unless the pack is huge, and plain numbers sort far faster.
  yield* inSlices(count, (row) => {
    keys[row] = offsets[row]! * count + row;
  });
  if (keys.sort()[count - 1]! > Number.MAX_SAFE_INTEGER)
    return rows.map((_, row) => row).sort((a, b) => offsets[a]! - offsets[b]!);
  yield;
  yield* inSlices(count, (rank) => {
    rows[rank] = keys[rank]! % count;
  });
  return rows;
}

/** A `.rev` file, byte for byte as git writes it. */
export function encodeReverseIndex(listing: PackListing): Uint8Array {
  return finishNow(encodingReverseIndex(listing));
}

export function* encodingReverseIndex(listing: PackListing): Work<Uint8Array> {
  const order = yield* sortById(listing);
  const offsets = new Float64Array(order.length).map((_, row) => listing.offsets[order[row]!]!);
  return encodeSideTable("RIDX", listing, yield* sortByOffset(offsets));
}
