import { isGitError } from "@packwire/bytes";
import { LockFile, makeDirectories } from "@packwire/fs";
import { parentPath, removeEmptyDirectories } from "@packwire/fs/internal";
import { encodeRefValue, type RefValue } from "@packwire/refs";
import { ancestorsOf, nameConflict } from "../ref-rules.ts";
import type { RefFiles } from "./ref-files.ts";

/** How many lock files are open at once, being synced side by side. Node has four threads for that. */
const OPEN_LOCKS = 6;

/** A repository's ref files, and the way to lock them on the disk that they are on. */
export interface RefDisk {
  readonly files: RefFiles;
  newLocks(timeout: number): RefLocks;
}

/** The lock files of one transaction's loose refs. */
export class RefLocks {
  /** The refs whose new values cannot have files, and are to go into `packed-refs`. */
  readonly packed: Set<string> = new Set();
  protected readonly madeDirectories: string[] = [];
  readonly #files: RefFiles;
  readonly #timeout: number;
  readonly #locks = new Map<string, LockFile>();
  readonly #writes: Promise<void>[] = [];

  constructor(files: RefFiles, timeout: number) {
    this.#files = files;
    this.#timeout = timeout;
  }

  async take(name: string): Promise<void> {
    const { fs } = this.#files;
    const path = this.#files.pathOf(name);
    for (let attempt = 1; ; attempt++) {
      try {
        this.madeDirectories.push(...(await makeDirectories(fs, parentPath(path))));
        // A ref that is a symbolic link is replaced, not written through.
        this.#locks.set(name, await LockFile.acquire(fs, path, { timeout: this.#timeout, noFollow: true }));
        return;
      } catch (error) {
        for (const ancestor of isGitError(error, "already-exists") ? ancestorsOf(name) : [])
          if (await this.#files.readLoose(ancestor)) throw nameConflict(name, ancestor, true);
        // Another process may prune the directory between its making and its use.
        if (!isGitError(error, "not-found") || attempt === 3) throw error;
      }
    }
  }

  async fill(name: string, value?: RefValue | null): Promise<void> {
    const written = this.#locks.get(name)!.write(value ? encodeRefValue(value) : undefined);
    // The failure is raised where the write is awaited.
    written.catch(() => {});
    if (this.#writes.push(written) >= OPEN_LOCKS) await this.#writes.shift();
  }

  /** Waits until all that was filled in is on disk. */
  async settle(): Promise<void> {
    while (this.#writes.length > 0) await this.#writes.shift();
  }

  commit(name: string): Promise<void> {
    return this.#locks.get(name)!.commit();
  }

  async release(name: string): Promise<void> {
    await this.settle();
    await this.#locks.get(name)!.release();
  }

  async releaseAll(): Promise<void> {
    await Promise.allSettled(this.#writes);
    for (const lock of this.#locks.values()) await lock.release();
    for (const path of this.madeDirectories.toReversed())
      await removeEmptyDirectories(this.#files.fs, [path]);
  }
}
