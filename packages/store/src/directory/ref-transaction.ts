import { GitError } from "@packwire/bytes";
import { LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { encodeReflogEntry, type PackedRef } from "@packwire/refs";
import { peelTags } from "../reading.ts";
import { planSteps, type RefStep, type StepContext } from "../ref-steps.ts";
import type { RefTransaction, RefUpdate } from "../refs.ts";
import type { RefFiles } from "./ref-files.ts";
import type { RefDisk, RefLocks } from "./ref-locks.ts";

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
  readonly #toPack = new Map<string, PackedRef>();
  #packedLock: LockFile | undefined;
  #ended = false;

  private constructor({ files, newLocks }: RefDisk, context: TransactionContext) {
    this.#files = files;
    this.#context = context;
    this.#locks = newLocks(context.lockTimeout);
  }

  static async prepare(
    disk: RefDisk,
    updates: readonly RefUpdate[],
    context: TransactionContext,
  ): Promise<FilesTransaction> {
    const transaction = new FilesTransaction(disk, context);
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
      const repacked = await this.#stagePacked(deleted);
      for (const { logs, entry } of this.#steps)
        for (const name of logs) await this.#log(name, encodeReflogEntry(entry));
      for (const { name, value } of this.#steps)
        if (value && !this.#locks.packed.has(name)) await this.#locks.commit(name);
      // The packed value goes first, or removing the loose file would bring it back to life for a moment.
      if (repacked) await files.fs.rename(repacked, this.#packedLock!.path);
      for (const name of deleted) {
        const log = files.logPathOf(name);
        if ((await files.mayLog(name)) && (await files.fs.lstat(log))?.kind !== "directory")
          await ifExists(files.fs.unlink(log));
        if (await files.isLoose(name)) await ifExists(files.fs.unlink(files.pathOf(name)));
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
    // By the commit, the objects may have left the quarantine that they are read from here.
    for (const { name, entry } of this.#steps.filter(({ name }) => this.#locks.packed.has(name))) {
      const { id: peeled } = await peelTags(this.#context.objects, entry.newId);
      this.#toPack.set(name, { name, id: entry.newId, ...(peeled !== entry.newId && { peeled }) });
    }
    for (const { name, value, existed } of this.#steps)
      if (value && !existed && !this.#locks.packed.has(name)) await files.removeEmptyTree(files.pathOf(name));
    if (this.#locks.packed.size > 0 || this.#steps.some(({ value }) => value === null))
      this.#packedLock = await LockFile.acquire(files.fs, files.packedPath, {
        timeout: this.#context.packedLockTimeout,
      });
  }

  /**
   * Writes the next `packed-refs` beside its lock, not into it: the lock has to outlast the rename, or
   * `git pack-refs` could pack a loose ref that is about to be deleted. Returns the path, if anything changes.
   */
  async #stagePacked(deleted: readonly string[]): Promise<string | undefined> {
    if (!this.#packedLock) return undefined;
    const { fs } = this.#files;
    const packed = await this.#files.rereadPacked();
    const changes = new Map<string, PackedRef | null>(this.#toPack);
    for (const name of deleted) if (packed.get(name)) changes.set(name, null);
    if (changes.size === 0) return undefined;
    // Where `packed-refs` is a symbolic link, the lock is beside the file that it names.
    const staged = `${this.#packedLock.path}.new`;
    await ifExists(fs.unlink(staged));
    await writeNewFile(fs, staged, packed.encodeWith(changes), { sync: true });
    return staged;
  }

  async #log(name: string, line: Uint8Array): Promise<void> {
    const { fs } = this.#files;
    const path = this.#files.logPathOf(name);
    if (!(await this.#files.mayLog(name))) return;
    if ((await fs.stat(path))?.kind !== "file") {
      if (!this.#context.startsLog(name)) return;
      await this.#files.removeEmptyTree(path);
      await makeDirectories(fs, parentPath(path));
    }
    const file = await fs.open(path, "append");
    await file.write(line).finally(() => file.close());
  }
}
