import { GitError } from "@packwire/bytes";
import { LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { encodeReflogEntry } from "@packwire/refs";
import { planSteps, type RefStep, type StepContext } from "../ref-steps.ts";
import type { RefTransaction, RefUpdate } from "../refs.ts";
import type { RefFiles } from "./ref-files.ts";
import { RefLocks } from "./ref-locks.ts";

export interface TransactionContext extends StepContext {
  readonly lockTimeout: number;
  readonly packedLockTimeout: number;
}

/** Locks each ref with git's own lock file, and only then reads and checks it. */
export class FilesTransaction implements RefTransaction {
  readonly #files: RefFiles;
  readonly #context: TransactionContext;
  readonly #locks: RefLocks;
  #steps: readonly RefStep[] = [];
  #packedLock: LockFile | undefined;
  #ended = false;

  private constructor(files: RefFiles, context: TransactionContext) {
    this.#files = files;
    this.#context = context;
    this.#locks = new RefLocks(files, context.lockTimeout);
  }

  static async prepare(
    files: RefFiles,
    updates: readonly RefUpdate[],
    context: TransactionContext,
  ): Promise<FilesTransaction> {
    const transaction = new FilesTransaction(files, context);
    try {
      await transaction.#prepare(updates);
      return transaction;
    } catch (error) {
      await transaction.abort();
      throw error;
    }
  }

  async commit(): Promise<void> {
    if (this.#ended) throw new GitError("invalid-argument", "the ref transaction has already ended");
    const files = this.#files;
    const deleted = this.#steps.filter(({ value }) => value === null).map(({ name }) => name);
    try {
      // What can fail for lack of space comes before any ref moves.
      const repacked = await this.#stagePackedWithout(new Set(deleted));
      for (const { logs, entry } of this.#steps)
        for (const name of logs) await this.#log(name, encodeReflogEntry(entry));
      for (const { name, value } of this.#steps) if (value) await this.#locks.commit(name);
      // The packed value goes first, or removing the loose file would bring it back to life for a moment.
      if (repacked) await files.fs.rename(repacked, this.#packedLock!.path);
      for (const name of deleted) {
        for (const path of [files.logPathOf(name), files.pathOf(name)]) {
          if ((await files.fs.lstat(path))?.kind !== "directory") await ifExists(files.fs.unlink(path));
        }
      }
    } finally {
      await this.abort();
    }
    for (const name of deleted) await files.pruneDirectories(name);
  }

  async abort(): Promise<void> {
    if (this.#ended) return;
    this.#ended = true;
    const packedLock = this.#packedLock;
    if (packedLock) await ifExists(this.#files.fs.unlink(`${packedLock.path}.new`));
    await this.#locks.releaseAll().finally(() => packedLock?.release());
  }

  async #prepare(updates: readonly RefUpdate[]): Promise<void> {
    const files = this.#files;
    this.#steps = await planSteps(
      { read: (name) => files.read(name), findBelow: (names) => files.findBelow(names), locks: this.#locks },
      updates,
      this.#context,
    );
    await this.#locks.settle();
    for (const { name, value, existed } of this.#steps)
      if (value && !existed) await files.removeEmptyTree(files.pathOf(name));
    if (this.#steps.some(({ value }) => value === null))
      this.#packedLock = await LockFile.acquire(files.fs, files.packedPath, {
        timeout: this.#context.packedLockTimeout,
      });
  }

  /**
   * Writes the next `packed-refs` beside its lock, not into it: the lock has to outlast the rename, or
   * `git pack-refs` could pack a loose ref that is about to be deleted. Returns the path, if anything changes.
   */
  async #stagePackedWithout(deleted: ReadonlySet<string>): Promise<string | undefined> {
    if (deleted.size === 0) return undefined;
    const { fs } = this.#files;
    const packed = await this.#files.rereadPacked();
    if (![...deleted].some((name) => packed.get(name))) return undefined;
    const content = packed.encodeWith(new Map(Array.from(deleted, (name) => [name, null])));
    // Where `packed-refs` is a symbolic link, the lock is beside the file that it names.
    const staged = `${this.#packedLock!.path}.new`;
    await ifExists(fs.unlink(staged));
    await writeNewFile(fs, staged, content, { sync: true });
    return staged;
  }

  async #log(name: string, line: Uint8Array): Promise<void> {
    const { fs } = this.#files;
    const path = this.#files.logPathOf(name);
    if ((await fs.stat(path))?.kind !== "file") {
      if (!this.#context.startsLog(name)) return;
      await this.#files.removeEmptyTree(path);
      await makeDirectories(fs, parentPath(path));
    }
    const file = await fs.open(path, "append");
    await file.write(line).finally(() => file.close());
  }
}
