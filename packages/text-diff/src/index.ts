/**
 * What differs between two texts, and what merging two versions of one gives. Many edit scripts are equally short, and
 * which one is chosen decides how a patch reads and whether a merge conflicts, so the choices here are git's.
 */
export { formatCombinedHunks } from "./combined-hunks.ts";
export { diffHunks, formatHunks, type Hunk, type HunkLine, type HunkOptions } from "./hunks.ts";
export { diffLines, isBinary, type LineDiffOptions, type LineEdit } from "./lines/diff.ts";
export { type MergeLabels, mergeText, type TextMergeOptions } from "./merge.ts";
export { type AppliedHunks, type ApplyHunksOptions, applyHunks } from "./patch/apply.ts";
export { formatBinaryHunk } from "./patch/binary-text.ts";
export { type BinaryHunk, type FilePatch, reversePatch } from "./patch/file-patch.ts";
export { type ParsePatchOptions, parsePatch } from "./patch/parse.ts";
