// Shared among packwire's own packages. It is not public, and may change in any release.
export { CommitQueue } from "./commits/commit-queue.ts";
export { CommitWalk } from "./commits/commit-walk.ts";
export { PathChanges } from "./commits/path-changes.ts";
export { walkWholeCommits } from "./commits/whole-commits.ts";
export { coverWithBitmaps } from "./packing/bitmap-walk.ts";
export { type Arrival, checkConnected, findShallowRoots } from "./packing/connectivity.ts";
export { selectToSend } from "./packing/selection.ts";
export { asReplaced } from "./replaced-store.ts";
export { replacementPrefix } from "./replacements.ts";
export { EarlierTrees } from "./trees/changed-entries.ts";
export { EntrySearch, sortKeyOf } from "./trees/entry-search.ts";
export { findObjectChanges } from "./trees/object-changes.ts";
export { forEachDifference } from "./trees/raw-differences.ts";
export { sameVersion } from "./trees/tree-changes.ts";
export { checkTreeSize } from "./trees/tree-walk.ts";
