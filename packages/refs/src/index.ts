/**
 * A ref is a name for an object id, or for another ref. This package has the rules for those names, the
 * refspecs that map them between repositories, and the formats they are stored in. It does no I/O.
 */

export type { NameRange } from "./name-range.ts";
export {
  checkRefName,
  expandRefName,
  isFullRefName,
  isValidBranchName,
  isValidRefName,
  shortenRefName,
} from "./names.ts";
export { encodePackedRefs, type PackedRef, PackedRefs } from "./packed-refs.ts";
export { encodeReflogEntry, type ReflogEntry } from "./reflog.ts";
export { decodeReflog } from "./reflog-decoder.ts";
export { formatRefspec, mapRef, parseRefspec, type RefMapping, type Refspec } from "./refspec.ts";
export { decodeRefValue, encodeRefValue, followRef, type RefValue, type ResolvedRef } from "./value.ts";
