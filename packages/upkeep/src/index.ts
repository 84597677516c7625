/**
 * A repository gathers loose objects, small packs and objects that nothing reaches. This package checks a repository,
 * and keeps it small and quick. Git and other readers can go on using it meanwhile.
 */

export { writeCommitGraph, writeMultiPackIndex } from "./directory/indexes.ts";
export { type RepackOptions, repack } from "./directory/repack.ts";
export type { Finding } from "./fsck/finding.ts";
export { type FsckRepositoryOptions, fsck } from "./fsck/fsck.ts";
export { type GcOptions, gc } from "./gc.ts";
export { type MaintainHostOptions, maintainHost, type UpkeepReport } from "./maintenance/host.ts";
export { type MaintainOptions, maintain, type UpkeepTask } from "./maintenance/maintain.ts";
export { expireReflogs } from "./reflogs.ts";
