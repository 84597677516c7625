// What a `Repository` delegates to. It is loaded at the first call, so that a page that only clones fetches none of it.
export { diffFile, diffTrees, formatPatch } from "@packwire/diff";
export {
  commitChanges,
  createBranch,
  createTag,
  deleteBranch,
  deleteTag,
  renameBranch,
  resolveRange,
  resolveRevision,
  setUpstream,
} from "@packwire/graph";
export { decodeObject } from "@packwire/object";
export { requireDirectory } from "@packwire/store/internal";
export { grepTree, TreeFileSystem } from "@packwire/treefs";
export { peel } from "@packwire/walk";
export { asReplaced, walkWholeCommits } from "@packwire/walk/internal";
export {
  abortMerge,
  add,
  checkout,
  commit,
  diff,
  grep,
  merge,
  readIndex,
  remove,
  reset,
  restore,
  status,
} from "@packwire/worktree";
export { pullRemote } from "../transfer/pull.ts";
export { fetchRemote, pushRemote } from "../transfer/transfer.ts";
export { withFilters } from "./filters.ts";
export { checkOperationArguments, listChanges } from "./operation-arguments.ts";
export { withSigning } from "./signer.ts";
export { Turns } from "./turns.ts";
