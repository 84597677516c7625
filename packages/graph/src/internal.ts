// Shared among packwire's own packages. It is not public, and may change in any release.
export { usualIdLength } from "./names/abbreviate.ts";
export { expandShorthand, findRef, pushTargetOf, readLogOf } from "./names/ref-names.ts";
export { namesNothing } from "./names/revision.ts";
export { chooseSigner, mapCommitText, withEncoding } from "./objects/commit-settings.ts";
export { editTreeAmong } from "./objects/edit-tree.ts";
export { TreeDrafts } from "./objects/tree-drafts.ts";
export { storeCommit } from "./objects/typed-writes.ts";
export { type BranchPlan, branchRef, planBranch } from "./refs/branches.ts";
