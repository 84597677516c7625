// Shared among packwire's own packages. It is not public, and may change in any release.
export { encodingPackIndex } from "./encode.ts";
export { encodingReverseIndex } from "./reverse-index.ts";
export { encodingPackBitmap } from "./walk-aids/bitmap.ts";
export { encodingCommitGraph } from "./walk-aids/commit-graph.ts";
