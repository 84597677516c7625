import type { RandomAccessFile } from "@packwire/bytes";

export type FileKind = "file" | "directory" | "symlink" | "other";

export interface FileStat {
  readonly kind: FileKind;
  /** The permission bits. */
  readonly permissions: number;
  readonly size: number;
  readonly ctimeSeconds: number;
  readonly ctimeNanoseconds: number;
  readonly mtimeSeconds: number;
  readonly mtimeNanoseconds: number;
  /** The low 32 bits, which is what git's index keeps. */
  readonly dev: number;
  readonly ino: number;
  readonly uid: number;
  readonly gid: number;
}

export interface DirectoryEntry {
  readonly name: string;
  readonly kind: FileKind;
}

/**
 * `create` fails if anything at all has the name, a dangling link included, and the new file can also be read.
 * `append` creates the file if it has to. `lock` is `create` for a lock file, which a file system may
 * take over if it knows that the holder has died.
 */
export type OpenMode = "read" | "create" | "lock" | "append";

/** The processes that may be at work in the same files, so that what a dead one left can be told from what is in use. */
export interface Processes {
  /** This process's id. */
  readonly pid: number;
  readonly host: string;
  /** Hex digits, the same for all processes that can ask after each other. */
  readonly scope: string;
  isRunning(pid: number): boolean;
}

export type Environment = Readonly<Record<string, string | undefined>>;

/** What git does differently on the system that the files are on. */
export interface Platform {
  readonly name: "windows" | "macos" | "unix";
  /** The variables as git would have them, with a home directory, and its own programs on the `PATH`. */
  environment?(env: Environment): Environment;
  /** The system-wide config files of the git that is installed, weakest first. */
  systemConfigs?(env: Environment): readonly string[];
  /** Why no file can have this name, which is one part of a path. Undefined if one can. */
  refuseName?(name: string): string | undefined;
}

/** Failures are `GitError`s with the code `not-found`, `already-exists` or `io`. */
export interface FileSystem {
  /** `permissions` are for a new file, before the umask. Default: 0o666. */
  open(path: string, mode: OpenMode, permissions?: number): Promise<RandomAccessFile>;
  /** A directory counts as `not-found`. */
  readFile(path: string): Promise<Uint8Array>;
  /** Undefined if there is nothing there. */
  stat(path: string): Promise<FileStat | undefined>;
  /** `stat` that does not follow a final link. */
  lstat(path: string): Promise<FileStat | undefined>;
  /** In any order. */
  readdir(path: string): Promise<DirectoryEntry[]>;
  /** One level. Fails if anything has the name. */
  mkdir(path: string): Promise<void>;
  /** Fails unless the directory is empty. */
  rmdir(path: string): Promise<void>;
  unlink(path: string): Promise<void>;
  /** Replaces a file at `to` in one step. */
  rename(from: string, to: string): Promise<void>;
  /** Sets the modification time to now. */
  touch(path: string): Promise<void>;
  symlink(target: string, path: string): Promise<void>;
  readlink(path: string): Promise<string>;
  /** The absolute path, with every link followed. */
  realpath(path: string): Promise<string>;
  /** Sets the permission bits, and the set-group-id bit. Without it, `core.sharedRepository` has nothing to change. */
  chmod?(path: string, permissions: number): Promise<void>;
  /** Gives a file a second name. Without it, a fork copies its files. */
  link?(from: string, to: string): Promise<void>;
  /**
   * `open` in the mode `create`, for a file whose every write reaches the drive at once. The next `sync` of any file on that
   * drive then makes it durable. Without it, `core.fsyncMethod` has nothing to choose.
   */
  createWrittenThrough?(path: string, permissions?: number): Promise<RandomAccessFile>;
  readonly processes?: Processes;
  /** Default: one like Linux. */
  readonly platform?: Platform;
}
