// Shared among packwire's own packages. It is not public, and may change in any release.
export { CommitWalk } from "./commits/commit-walk.ts";
export { coverWithBitmaps } from "./packing/bitmap-walk.ts";
export { type Arrival, checkConnected, findShallowRoots } from "./packing/connectivity.ts";
export { asReplaced } from "./replaced-store.ts";
export { replacementPrefix } from "./replacements.ts";
export { ChangedEntries } from "./trees/changed-entries.ts";
export { sameVersion } from "./trees/tree-changes.ts";
export { checkTreeSize } from "./trees/tree-walk.ts";
