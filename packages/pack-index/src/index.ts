/**
 * A pack's `.idx` lists its ids in order, each with its offset, behind a fanout table that counts the ids up
 * to each first byte. The `.rev` beside it lists the same objects in the pack's own order.
 */
export { encodePackIndex, type PackListing } from "./encode.ts";
export { PackIndex, type PackIndexEntry, type PackIndexOptions } from "./pack-index.ts";
export { decodeReverseIndex, encodeReverseIndex } from "./reverse-index.ts";

export { decodePackTimes, encodePackTimes } from "./times.ts";
