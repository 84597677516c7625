// What a `Repository` delegates to. It is loaded at the first call, so that a page that only clones fetches none of it.
export { diffTrees, formatPatch } from "@packwire/diff";
export {
  commitChanges,
  createBranch,
  createTag,
  deleteBranch,
  deleteTag,
  History,
  peel,
  readCommit,
  renameBranch,
  resolveRange,
  resolveRevision,
  setUpstream,
  walkCommits,
} from "@packwire/graph";
export { asReplaced } from "@packwire/graph/internal";
export { decodeObject } from "@packwire/object";
export { grepTree, TreeFileSystem } from "@packwire/treefs";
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
export { withFilters } from "./filters.ts";
export { checkOperationArguments, listChanges } from "./operation-arguments.ts";
export { pullRemote } from "./pull.ts";
export { withSigning } from "./signing.ts";
export { fetchRemote, pushRemote } from "./transfer.ts";
export { Turns } from "./turns.ts";
