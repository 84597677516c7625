/**
 * What differs between two texts or two trees, and what merging two of them gives. Many edit scripts are equally
 * short, and which one is chosen decides how a patch reads and whether a merge conflicts, so the choices here are git's.
 */

export {
  diffLines,
  type FilePatch,
  formatHunks,
  type Hunk,
  type HunkLine,
  type HunkOptions,
  isBinary,
  type LineDiffOptions,
  type LineEdit,
  type MergeLabels,
  mergeText,
  parsePatch,
  reversePatch,
  type TextMergeOptions,
} from "@packwire/text-diff";
export type { Change, ChangeStatus } from "./change.ts";
export { mergeCommits } from "./merge/commits.ts";
export type { Conflict, ConflictKind, MergeEvent, MergeOptions, MergeResult } from "./merge/options.ts";
export { mergeTrees } from "./merge/trees.ts";
export { type CombinedChange, formatCombinedPatch } from "./patch/combined.ts";
export { type DiffFileOptions, diffFile, type FileDiff } from "./patch/file-diff.ts";
export { countLines, formatPatch, type LineCounts, type PatchOptions } from "./patch/patch.ts";
export { type BlobSource, detectRenames, type RenameOptions } from "./renames/detect.ts";
export { type DiffTreesOptions, diffTrees } from "./trees.ts";
