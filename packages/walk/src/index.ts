/**
 * Objects form a graph: tags and commits point at commits, commits at trees, trees at trees and blobs. This
 * package walks that graph in any store. It takes ids and not names, writes nothing, and never recurses on the depth
 * of a history.
 */

export { countDivergences, type Divergence } from "./commits/divergences.ts";
export { type CommitNode, History, type HistorySource } from "./commits/history.ts";
export { type WalkCommitsOptions, walkCommits } from "./commits/log.ts";
export { findIndependent, findMergeBases, findOctopusBases } from "./commits/merge-base.ts";
export {
  type CommitRange,
  countDivergence,
  findRange,
  isAncestor,
  type RangeOptions,
} from "./commits/range.ts";
export { findUnreachable } from "./commits/reachability.ts";
export { formatFilter, type ObjectFilter, parseFilter } from "./packing/filter.ts";
export { type ListObjectsOptions, listObjects } from "./packing/object-list.ts";
export { findMissingObjects, type SelectOptions, selectObjects } from "./packing/selection.ts";
export { peel } from "./peel.ts";
export { withReplacements } from "./replacements.ts";
export { findPath } from "./trees/find-path.ts";
export { type Paths, Pathspec, type PathspecItem } from "./trees/pathspec.ts";
export { type FileVersion, type TreeChange, walkChanges } from "./trees/tree-changes.ts";
export { type TreeLimits, type WalkedEntry, type WalkTreeOptions, walkTree } from "./trees/tree-walk.ts";
export { readBlob, readCommit, readTag, readTree } from "./typed-reads.ts";
