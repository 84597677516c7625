/**
 * Objects form a graph: tags and commits point at commits, commits at trees, trees at trees and blobs. This
 * package finds its way around that graph in any store, and never recurses on its depth.
 */
export { shortenId } from "./abbreviate.ts";
export { renameBranch } from "./branch-renaming.ts";
export {
  type BranchOptions,
  type CreatedBranch,
  createBranch,
  deleteBranch,
  setUpstream,
  type Tracking,
} from "./branches.ts";
export { type CommitChangesOptions, commitChanges } from "./commit-changes.ts";
export { editTree, type PathChange, type PathChanges } from "./edit-tree.ts";
export { formatFilter, type ObjectFilter, parseFilter } from "./filter.ts";
export { type CommitNode, History, type HistorySource } from "./history.ts";
export { type WalkCommitsOptions, walkCommits } from "./log.ts";
export { findIndependent, findMergeBases, findOctopusBases } from "./merge-base.ts";
export { type ListObjectsOptions, listObjects } from "./object-list.ts";
export { type Paths, Pathspec, type PathspecItem } from "./pathspec.ts";
export { findPath, peel } from "./peel.ts";
export { type CommitRange, countDivergence, findRange, isAncestor, type RangeOptions } from "./range.ts";
export { findUnreachable } from "./reachability.ts";
export { upstreamOf } from "./ref-names.ts";
export { withReplacements } from "./replacements.ts";
export { type RevisionOptions, type RevisionSource, resolveRevision } from "./revision.ts";
export { type RevisionRange, resolveRange } from "./revision-range.ts";
export { findMissingObjects, type SelectOptions, selectObjects } from "./selection.ts";
export { type CreatedTag, createTag, deleteTag, type TagOptions } from "./tags.ts";
export { type FileVersion, type TreeChange, walkChanges } from "./tree-changes.ts";
export { type TreeLimits, type WalkedEntry, type WalkTreeOptions, walkTree } from "./tree-walk.ts";
export { readBlob, readCommit, readTag, readTree } from "./typed-reads.ts";
export { type Signer, writeBlob, writeCommit, writeTag, writeTree } from "./writing.ts";
