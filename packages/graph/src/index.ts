/**
 * Naming and editing: from a revision such as `main~2^{tree}` to an id, and from changes to new trees, commits,
 * branches and tags, in any store. The walks that this rests on are in `@packwire/walk`, and are exported here too.
 */

export {
  type CommitNode,
  type CommitRange,
  countDivergence,
  type FileVersion,
  findIndependent,
  findMergeBases,
  findMissingObjects,
  findOctopusBases,
  findPath,
  findRange,
  findUnreachable,
  formatFilter,
  History,
  type HistorySource,
  isAncestor,
  type ListObjectsOptions,
  listObjects,
  type ObjectFilter,
  type Paths,
  Pathspec,
  type PathspecItem,
  parseFilter,
  peel,
  type RangeOptions,
  readBlob,
  readCommit,
  readTag,
  readTree,
  type SelectOptions,
  selectObjects,
  type TreeChange,
  type TreeLimits,
  type WalkCommitsOptions,
  type WalkedEntry,
  type WalkTreeOptions,
  walkChanges,
  walkCommits,
  walkTree,
  withReplacements,
} from "@packwire/walk";
export { shortenId } from "./names/abbreviate.ts";
export { upstreamOf } from "./names/ref-names.ts";
export { type RevisionOptions, type RevisionSource, resolveRevision } from "./names/revision.ts";
export { type RevisionRange, resolveRange } from "./names/revision-range.ts";
export { type CommitChangesOptions, commitChanges } from "./objects/commit-changes.ts";
export { editTree, type PathChange, type PathChanges } from "./objects/edit-tree.ts";
export { type Signer, writeBlob, writeCommit, writeTag, writeTree } from "./objects/typed-writes.ts";
export { renameBranch } from "./refs/branch-rename.ts";
export {
  type BranchOptions,
  type CreatedBranch,
  createBranch,
  deleteBranch,
  setUpstream,
  type Tracking,
} from "./refs/branches.ts";
export { type CreatedTag, createTag, deleteTag, type TagOptions } from "./refs/tags.ts";
