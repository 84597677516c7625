/**
 * The packages wired together. `clone` and `Repository` pick the platform's file system, read git's
 * configuration and choose a transport; the work is done in the packages that they delegate to.
 */
export { GitError, type GitErrorCode, isGitError, type Progress } from "@packwire/bytes";
export type { FetchedRef, FetchResult, PushedRef, PushResult } from "@packwire/client";
export type { Change, PatchOptions } from "@packwire/diff";
export { confineFileSystem, type FileSystem, MemoryFileSystem, OpfsFileSystem } from "@packwire/fs";
export type {
  BranchOptions,
  CommitChangesOptions,
  CreatedBranch,
  CreatedTag,
  PathChanges,
  TagOptions,
} from "@packwire/graph";
export type { BlameHunk, BranchOutcome, FileCommit, LastModified } from "@packwire/history";
export type { Commit, GitObject, Identity, Tag, TreeEntry } from "@packwire/object";
export type { HashAlgorithm, ObjectId } from "@packwire/oid";
export type { OriginMatch, OriginPair } from "@packwire/omnibor";
export type { GrepHit, TreeFileSystem } from "@packwire/treefs";
export type {
  AddOptions,
  AddResult,
  CheckoutOptions,
  CheckoutResult,
  CommitOptions,
  MergeBranchOptions,
  MergeOutcome,
  RemoveOptions,
  ResetOptions,
  RestoreOptions,
  Status,
  StatusEntry,
  StatusOptions,
} from "@packwire/worktree";
export { clone } from "./clone/clone.ts";
export type { CloneOptions } from "./clone/options.ts";
export { type FindOriginOptions, findOrigin } from "./origin/origin.ts";
export type { PlatformOptions } from "./platform/platform.ts";
export { type ArchiveRemoteOptions, archiveRemote } from "./remote/archive.ts";
export { type TakeInventoryOptions, takeInventory } from "./remote/inventory.ts";
export type { Asker, RemoteOptions } from "./remote/options.ts";
export { findLatestRelease, type Release, type ReleaseOptions } from "./remote/releases.ts";
export { type ListRemoteOptions, listRemote, transportFor } from "./remote/remote.ts";
export { openRevision, type RemoteRevision } from "./remote/revision.ts";
export { Repository } from "./repository/repository.ts";
export type { RepositoryOptions } from "./repository/state.ts";
export type { PullOptions } from "./transfer/pull.ts";
export type { FetchOptions, PushOptions } from "./transfer/transfer.ts";
