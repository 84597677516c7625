import { GitError, isGitError, quote, type RandomAccessFile } from "@packwire/bytes";
import type { FileSystem } from "./file-system.ts";
import { ifExists } from "./operations.ts";
import { isAbsolutePath, withSlashes } from "./path.ts";

export interface LockOptions {
  /** How long to wait for another writer, in milliseconds. Default: 100. */
  timeout?: number;
  permissions?: number;
  /** If the path is a symbolic link, replaces the link. By default the file that it names is locked and replaced. */
  noFollow?: boolean;
}

const MOST_LINKS = 5;

/** The file that a path finally names, which need not exist. */
async function followLinks(fs: FileSystem, start: string): Promise<string> {
  let path = start;
  for (let links = 0; (await fs.lstat(path))?.kind === "symlink"; links++) {
    if (links === MOST_LINKS) throw new GitError("io", `too many symbolic links lead from ${quote(start)}`);
    const target = await fs.readlink(path);
    path = isAbsolutePath(target) ? target : withSlashes(path).replace(/[^/]*$/, "") + target;
  }
  return path;
}

/**
 * Git's way to change a file: create `<path>.lock`, which keeps other writers out, fill it, and rename it into
 * place. Readers see the old content or the new, even after a crash.
 */
export class LockFile {
  /** The file that is locked, after any links. */
  readonly path: string;
  readonly #fs: FileSystem;
  readonly #file: RandomAccessFile;
  #held = true;

  private constructor(fs: FileSystem, path: string, file: RandomAccessFile) {
    this.#fs = fs;
    this.path = path;
    this.#file = file;
  }

  /** Fails with `locked` if another writer still holds the lock after the timeout. */
  static async acquire(fs: FileSystem, file: string, options: LockOptions = {}): Promise<LockFile> {
    const path = options.noFollow ? file : await followLinks(fs, file);
    const deadline = Date.now() + (options.timeout ?? 100);
    for (let wait = 1; ; wait = Math.min(wait * 2, 50)) {
      try {
        return new LockFile(fs, path, await fs.open(`${path}.lock`, "lock", options.permissions));
      } catch (cause) {
        if (!isGitError(cause, "already-exists")) throw cause;
        if (Date.now() >= deadline) {
          const advice = "another process is writing here, or crashed and left it to be removed";
          throw new GitError("locked", `${quote(`${path}.lock`)} exists: ${advice}`, { cause });
        }
      }
      await new Promise((resume) => setTimeout(resume, wait * (0.5 + Math.random())));
    }
  }

  /** Stores the new content, if any, and gives up the file handle. The lock stays. Call it once. */
  async write(content?: Uint8Array): Promise<void> {
    if (content) {
      await this.#file.write(content);
      await this.#file.sync();
    }
    await this.#file.close();
  }

  /** Puts what was written in place, which ends the lock. */
  async commit(): Promise<void> {
    await this.#fs.rename(`${this.path}.lock`, this.path);
    this.#held = false;
  }

  /** Ends the lock with no change. Does nothing after `commit`, so it belongs in a `finally`. */
  async release(): Promise<void> {
    if (!this.#held) return;
    this.#held = false;
    await this.#file.close().finally(() => ifExists(this.#fs.unlink(`${this.path}.lock`)));
  }

  /** Replaces a file with what `produce` returns, which runs under the lock. Undefined leaves it alone. */
  static async replace(
    fs: FileSystem,
    path: string,
    produce: () => Uint8Array | undefined | Promise<Uint8Array | undefined>,
    options: LockOptions = {},
  ): Promise<void> {
    const lock = await LockFile.acquire(fs, path, options);
    try {
      const content = await produce();
      await lock.write(content);
      if (content) await lock.commit();
    } finally {
      await lock.release();
    }
  }
}
