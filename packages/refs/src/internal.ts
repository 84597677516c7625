// Shared among packwire's own packages. It is not public, and may change in any release.

export { exactRange, isInRange, overlaps, prefixRange, prefixRanges } from "./name-range.ts";
export { overlay } from "./overlay.ts";
export { tidyReflogMessage } from "./reflog.ts";
export { isExcluded } from "./refspec.ts";
export { compareVersions } from "./version-order.ts";
