// Shared among packwire's own packages. It is not public, and may change in any release.

export { exactRange, isInRange, overlaps, prefixRange } from "./name-range.ts";
export { overlay } from "./overlay.ts";
export { prefixRanges } from "./prefix-ranges.ts";
export { tidyReflogMessage } from "./reflog.ts";
export { isExcluded } from "./refspec.ts";
export { compareVersions } from "./version-order.ts";
