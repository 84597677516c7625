import type { Config, ConfigFile } from "@packwire/config";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { DownloadStore } from "./downloads.ts";
import type { FileLockStore } from "./file-locks.ts";
import type { LargeFileStore } from "./large-files.ts";
import type { ObjectStore } from "./objects.ts";
import type { RefStore } from "./refs.ts";

export interface Store {
  readonly hash: HashAlgorithm;
  /** Whether it has no work tree. */
  readonly bare: boolean;
  readonly objects: ObjectStore;
  readonly refs: RefStore;
  /** What Git LFS keeps for it. */
  readonly largeFiles: LargeFileStore;
  /** The locks of Git LFS. Reach them with `fileLocksOf`, which also knows where a directory has them. */
  readonly fileLocks?: FileLockStore;
  /** Only where the storage can give out links. */
  readonly downloads?: DownloadStore;
  /** For a store that `locate` gave by what it remembered: catches up. It fails if the name is no longer this repository's. */
  refresh?(): Promise<void>;
  /** The settings of every scope, as they are now. */
  readConfig(): Promise<Config>;
  /** Changes the repository's own settings, under a lock. If `edit` throws, nothing changes. */
  editConfig(edit: (file: ConfigFile) => void): Promise<void>;
  /** The commits whose parents were left out on purpose. */
  readShallow(): Promise<ObjectId[]>;
  updateShallow(change: { add?: readonly ObjectId[]; remove?: readonly ObjectId[] }): Promise<void>;
  /** The parents that `info/grafts` gives to commits in place of their own. */
  readGrafts?(): Promise<ReadonlyMap<ObjectId, readonly ObjectId[]>>;
  /** The full names of the branches that a work tree is on, whose files would not follow if they moved. */
  checkedOutBranches(): Promise<string[]>;
  close(): Promise<void>;
}
