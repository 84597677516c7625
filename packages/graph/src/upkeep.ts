/** Checking a repository's directory, and keeping it small and quick. Git and other readers can go on using it meanwhile. */

export type { Finding } from "./upkeep/fsck/finding.ts";
export { type FsckRepositoryOptions, fsck } from "./upkeep/fsck/fsck.ts";
export { type GcOptions, gc } from "./upkeep/gc.ts";
export { writeCommitGraph, writeMultiPackIndex } from "./upkeep/indexes.ts";
export { expireReflogs } from "./upkeep/reflogs.ts";
export { type RepackOptions, repack } from "./upkeep/repack.ts";
