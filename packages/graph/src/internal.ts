// Shared among packwire's own packages. It is not public, and may change in any release.

export { type AttributePlaces, type AttributesReader, loadAttributes } from "./attributes/load.ts";
export type { Attributes } from "./attributes/lookup.ts";
export type { AttributeValue } from "./attributes/parse.ts";
export { compilePattern } from "./attributes/pattern.ts";
export { readRuleFile, userRuleFile, withoutMark } from "./attributes/rule-files.ts";
export { attributesFromTree, storeAttributes } from "./attributes/source.ts";
export type { Conversion } from "./convert/conversion.ts";
export { Converter } from "./convert/converter.ts";
export { usualIdLength } from "./names/abbreviate.ts";
export { expandShorthand, findRef, pushTargetOf, readLogOf } from "./names/ref-names.ts";
export { resolveCommit } from "./names/resolve-commit.ts";
export { namesNothing } from "./names/revision.ts";
export { chooseSigner, mapCommitText, withEncoding } from "./objects/commit-settings.ts";
export { editTreeAmong } from "./objects/edit-tree.ts";
export { TreeDrafts } from "./objects/tree-drafts.ts";
export { storeCommit } from "./objects/typed-writes.ts";
export { type BranchPlan, branchRef, planBranch } from "./refs/branches.ts";
