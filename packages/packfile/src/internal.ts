// Shared among packwire's own packages. It is not public, and may change in any release.

export { usualCache } from "./caches/pack-cache.ts";
export { copyObject } from "./caches/slab.ts";
export { matchLength } from "./delta/match-length.ts";
export { indexAndCompare } from "./verify.ts";
export { hashPath } from "./writer/contents.ts";
export { encodeSelection } from "./writer/encode-pack.ts";
export {
  addToSelection,
  flatten,
  forSameReceiver,
  isSelected,
  type Selection,
  sizeOf,
} from "./writer/selection.ts";
