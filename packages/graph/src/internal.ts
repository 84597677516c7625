// Shared among packwire's own packages. It is not public, and may change in any release.
export { usualIdLength } from "./abbreviate.ts";
export { type BranchPlan, branchRef, planBranch } from "./branches.ts";
export { chooseSigner, mapCommitText, withEncoding } from "./commit-settings.ts";
export { CommitWalk } from "./commit-walk.ts";
export { type Arrival, checkConnected, findShallowRoots } from "./connectivity.ts";
export { editTreeAmong } from "./edit-tree.ts";
export { expandShorthand, findRef, pushTargetOf, readLogOf } from "./ref-names.ts";
export { asReplaced } from "./replaced-store.ts";
export { replacementPrefix } from "./replacements.ts";
export { sameVersion } from "./tree-changes.ts";
export { TreeDrafts } from "./tree-drafts.ts";
export { checkTreeSize } from "./tree-walk.ts";
export { storeCommit } from "./writing.ts";
