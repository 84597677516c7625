/**
 * A repository gathers loose objects, small packs and objects that nothing reaches. This package checks a repository,
 * and keeps it small and quick. Git and other readers can go on using it meanwhile.
 */
export type { Finding } from "./fsck/finding.ts";
export { type FsckRepositoryOptions, fsck } from "./fsck/fsck.ts";
export { type GcOptions, gc } from "./gc.ts";
export { writeCommitGraph, writeMultiPackIndex } from "./indexes.ts";
export { expireReflogs } from "./reflogs.ts";
export { type RepackOptions, repack } from "./repack.ts";
