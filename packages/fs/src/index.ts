/**
 * The few file operations that a repository needs, behind an interface. Paths are lossless strings with
 * forward slashes. `@packwire/fs/node` has the real file system.
 */

export { confineFileSystem } from "./confined.ts";
export type {
  DirectoryEntry,
  FileKind,
  FileStat,
  FileSystem,
  OpenMode,
  Platform,
  Processes,
} from "./file-system.ts";
export { LockFile, type LockOptions } from "./lock-file.ts";
export { MemoryFileSystem } from "./memory.ts";
export { makeDirectories, removeTree, streamFile, writeNewFile } from "./operations.ts";
export { OpfsFileSystem } from "./opfs/file-system.ts";
export type { OpfsDirectory } from "./opfs/handles.ts";
