/**
 * A pack's `.idx` lists its ids in order, each with its offset, behind a fanout table that counts the ids up
 * to each first byte. The `.rev` beside it lists the same objects in the pack's own order. A multi-pack index
 * covers several packs at once. A commit graph and a bitmap hold what walks would otherwise work out from the objects.
 */

export { type EncodePackIndexOptions, encodePackIndex, type PackListing } from "./encode.ts";
export { encodeMultiPackIndex, MultiPackIndex } from "./multi-pack-index.ts";
export { PackIndex, type PackIndexEntry, type PackIndexOptions } from "./pack-index.ts";
export { encodeReverseIndex, rowsByOffset } from "./reverse-index.ts";
export { decodeReverseIndex } from "./reverse-index-decoder.ts";
export { decodePackTimes, encodePackTimes } from "./times.ts";
export {
  type BitmapContent,
  createBits,
  encodePackBitmap,
  hasBit,
  PackBitmap,
  setBit,
} from "./walk-aids/bitmap.ts";
export { type ChangedPathsVersion, encodeChangedPaths } from "./walk-aids/changed-paths.ts";
export { CommitGraph, encodeCommitGraph, type GraphCommit } from "./walk-aids/commit-graph.ts";
