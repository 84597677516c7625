/**
 * The packages wired together. `clone` and `Repository` pick the platform's file system, read git's
 * configuration and choose a transport; the work is done in the packages that they delegate to.
 */
export { GitError, type GitErrorCode, isGitError, type Progress } from "@packwire/bytes";
export type { FetchedRef, FetchResult, PushedRef, PushResult } from "@packwire/client";
export { type FileSystem, MemoryFileSystem, OpfsFileSystem } from "@packwire/fs";
export type { HashAlgorithm, ObjectId } from "@packwire/oid";
export { type CloneOptions, clone } from "./clone.ts";
export { lfsFilterFor } from "./filters.ts";
export type { PlatformOptions } from "./platform/platform.ts";
export type { PullOptions } from "./pull.ts";
export { findLatestRelease, type Release, type ReleaseOptions } from "./releases.ts";
export {
  type Asker,
  type ListRemoteOptions,
  listRemote,
  type RemoteOptions,
  transportFor,
} from "./remote.ts";
export { openRevision, type RemoteRevision } from "./remote-revision.ts";
export { Repository, type RepositoryOptions } from "./repository.ts";
export type { FetchOptions, PushOptions } from "./transfer.ts";
