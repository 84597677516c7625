import { GitError, quote, type RandomAccessFile } from "@packwire/bytes";
import type { DirectoryEntry, FileStat, FileSystem, OpenMode } from "../file-system.ts";
import { ifExists } from "../operations.ts";
import { baseName, parentPath, resolvePath } from "../path.ts";
import { OpfsFile } from "./file.ts";
import { attempt, browser, type FileHandle, type OpfsDirectory } from "./handles.ts";

/** Changing a file's time means writing it again. */
const LARGEST_TOUCHED = 2 ** 20;

/**
 * The browser's origin private file system, in a page or a worker. It has no links and no permissions, and its names
 * are Unicode. Relative paths start at its root.
 */
export class OpfsFileSystem implements FileSystem {
  readonly #root: OpfsDirectory;
  /** For each `.lock` file that this holds, what lets go of its web lock. */
  readonly #held = new Map<string, () => void>();

  private constructor(root: OpfsDirectory) {
    this.#root = root;
  }

  /** `root` is a `FileSystemDirectoryHandle`. Default: the origin's own. */
  static async open(root?: OpfsDirectory): Promise<OpfsFileSystem> {
    const directory = root ?? (await attempt("open", "/", async () => browser()?.storage?.getDirectory?.()));
    if (!directory) throw new GitError("unsupported", "there is no origin private file system here");
    return new OpfsFileSystem(directory);
  }

  open(path: string, mode: OpenMode): Promise<RandomAccessFile> {
    return attempt("open", path, async () => {
      const whole = resolvePath("/", path);
      if (mode === "lock") return new OpfsFile(await this.#lock(whole), path);
      if (mode === "create")
        return new OpfsFile(await this.#ifVacant(whole, () => this.#file(path, true)), path);
      const handle = await this.#file(path, mode === "append");
      const file = new OpfsFile(handle, path, await handle.getFile());
      // The browser refuses to read a file that has since been replaced. This keeps all of a small one.
      if (mode === "read" && file.size > 0) await file.read(new Uint8Array(1), 0);
      return file;
    });
  }

  readFile(path: string): Promise<Uint8Array> {
    return attempt("read", path, async () => {
      const snapshot = await (await this.#file(path)).getFile();
      return new Uint8Array(await snapshot.arrayBuffer());
    });
  }

  async stat(path: string): Promise<FileStat | undefined> {
    const file = await ifExists(attempt("stat", path, async () => (await this.#file(path)).getFile()));
    if (!file && !(await ifExists(attempt("stat", path, () => this.#directory(path))))) return undefined;
    const modified = file?.lastModified ?? 0;
    const [seconds, nanoseconds] = [Math.floor(modified / 1000), (modified % 1000) * 1e6];
    return {
      kind: file ? "file" : "directory",
      permissions: file ? 0o644 : 0o755,
      size: file?.size ?? 0,
      ctimeSeconds: seconds,
      ctimeNanoseconds: nanoseconds,
      mtimeSeconds: seconds,
      mtimeNanoseconds: nanoseconds,
      dev: 0,
      ino: 0,
      uid: 0,
      gid: 0,
    };
  }

  lstat(path: string): Promise<FileStat | undefined> {
    return this.stat(path);
  }

  readdir(path: string): Promise<DirectoryEntry[]> {
    return attempt("list", path, async () => {
      const entries: DirectoryEntry[] = [];
      for await (const { name, kind } of (await this.#directory(path)).values()) entries.push({ name, kind });
      return entries;
    });
  }

  mkdir(path: string): Promise<void> {
    return attempt("create the directory", path, () =>
      this.#ifVacant(resolvePath("/", path), async () => void (await this.#directory(path, true))),
    );
  }

  rmdir(path: string): Promise<void> {
    return attempt("remove the directory", path, () => this.#directory(path).then(() => this.#remove(path)));
  }

  unlink(path: string): Promise<void> {
    return attempt("remove", path, async () => {
      if ((await this.stat(path))?.kind === "directory")
        throw new GitError("io", `cannot remove ${quote(path)}: it is a directory`);
      await this.#remove(path);
    });
  }

  rename(from: string, to: string): Promise<void> {
    return attempt(`move ${quote(from)} to`, to, async () => {
      const [source, target] = [resolvePath("/", from), resolvePath("/", to)];
      const handle = await ifExists(attempt("move", from, () => this.#file(from)));
      if (handle && !handle.move) throw new GitError("unsupported", "this browser cannot move a file");
      if (handle) return handle.move!(...(await this.#place(to))).then(() => this.#release(source));
      // No browser moves a directory.
      const entries = await this.readdir(from);
      if (source === target) return;
      if (target.startsWith(`${source}/`) || (await ifExists(this.readdir(to)))?.length)
        throw new GitError("io", `${quote(to)} cannot be replaced by ${quote(from)}`);
      await this.#directory(to, true);
      for (const { name } of entries) await this.rename(`${from}/${name}`, `${to}/${name}`);
      await this.#remove(from);
    });
  }

  touch(path: string): Promise<void> {
    return attempt("touch", path, async () => {
      const handle = await this.#file(path);
      if ((await handle.getFile()).size > LARGEST_TOUCHED)
        throw new GitError("io", `cannot touch ${quote(path)}: it is too large to write again`);
      await (await handle.createWritable({ keepExistingData: true })).close();
    });
  }

  async symlink(_target: string, path: string): Promise<void> {
    throw new GitError("io", `cannot create the link ${quote(path)}: this file system has none`);
  }

  async readlink(path: string): Promise<string> {
    throw new GitError("io", `${quote(await this.realpath(path))} is not a link`);
  }

  async realpath(path: string): Promise<string> {
    if (!(await this.stat(path))) throw new GitError("not-found", `${quote(path)} does not exist`);
    return resolvePath("/", path);
  }

  /** The directory that a path is in, and its name there. */
  async #place(path: string): Promise<[OpfsDirectory, string]> {
    const whole = resolvePath("/", path);
    // The browser would turn bytes that are not UTF-8 into U+FFFD, and so make two names one.
    if (/\p{Cs}/u.test(whole)) throw new GitError("io", `the name ${quote(path)} is not Unicode`);
    return [await this.#directory(parentPath(whole)), baseName(whole)];
  }

  async #directory(path: string, create = false): Promise<OpfsDirectory> {
    if (resolvePath("/", path) === "/") return this.#root;
    const [parent, name] = await this.#place(path);
    return parent.getDirectoryHandle(name, { create });
  }

  async #file(path: string, create = false): Promise<FileHandle> {
    const [parent, name] = await this.#place(path);
    if (name === "") throw new GitError("not-found", `${quote(path)} is a directory`);
    return parent.getFileHandle(name, { create });
  }

  async #remove(path: string): Promise<void> {
    const [parent, name] = await this.#place(path);
    await parent.removeEntry(name).finally(() => this.#release(resolvePath("/", path)));
  }

  /** The browser cannot be asked to create only what is not there, so pages take turns to look first. */
  #ifVacant<Value>(path: string, make: () => Promise<Value>): Promise<Value> {
    return browser()!.locks.request(`packwire create ${path}`, {}, async () => {
      if (await this.stat(path)) throw alreadyExists(path);
      return make();
    });
  }

  /** A lock file comes with a web lock, so one that a closed page has left is known, and taken over. */
  async #lock(path: string): Promise<FileHandle> {
    await new Promise<void>((granted, refused) => {
      const hold = async (lock: object | null): Promise<void> => {
        if (!lock) throw alreadyExists(path);
        granted();
        await new Promise<void>((release) => this.#held.set(path, release));
      };
      browser()!.locks.request(`packwire lock ${path}`, { ifAvailable: true }, hold).catch(refused);
    });
    try {
      const handle = await this.#file(path, true);
      if ((await handle.getFile()).size > 0)
        await (await handle.createWritable({ keepExistingData: false })).close();
      return handle;
    } catch (error) {
      this.#release(path);
      throw error;
    }
  }

  #release(path: string): void {
    this.#held.get(path)?.();
    this.#held.delete(path);
  }
}

function alreadyExists(path: string): GitError {
  return new GitError("already-exists", `${quote(path)} already exists`);
}
