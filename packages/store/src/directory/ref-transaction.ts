import { compareText, GitError, isGitError } from "@packwire/bytes";
import { LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath, removeEmptyDirectories } from "@packwire/fs/internal";
import { type ObjectId, zeroId } from "@packwire/oid";
import {
  checkRefName,
  encodePackedRefs,
  encodeReflogEntry,
  encodeRefValue,
  type RefValue,
  type ResolvedRef,
} from "@packwire/refs";
import type { ObjectReader } from "../objects.ts";
import type { Logging } from "../ref-logging.ts";
import {
  ancestorsOf,
  checkExpected,
  checkNamesApart,
  checkNewId,
  nameConflict,
  repeatedUpdate,
  unlessBroken,
} from "../ref-rules.ts";
import type { RefTransaction, RefUpdate } from "../refs.ts";
import type { RefFiles } from "./ref-files.ts";

export interface TransactionContext extends Logging {
  readonly objects: ObjectReader;
  readonly resolve: (name: string) => Promise<ResolvedRef>;

  readonly lockTimeout: number;
  readonly packedLockTimeout: number;
}

/** A checked update of the ref that really changes. */
interface Change {
  readonly name: string;
  /** Undefined if it already has the value. */
  readonly value: RefValue | null | undefined;
  readonly lock: LockFile;
  /** The refs whose logs get `logLine`: this one, and the symbolic refs that lead to it. */
  readonly logs: readonly string[];
  readonly logLine: Uint8Array;
}

/** How many lock files are written and synced side by side. */
const SYNC_BATCH = 64;

/** Locks each ref with git's own lock file, and only then reads and checks it. */
export class FilesTransaction implements RefTransaction {
  readonly #files: RefFiles;
  readonly #context: TransactionContext;
  readonly #locks = new Map<string, LockFile>();
  readonly #madeDirectories: string[] = [];
  readonly #changes: Change[] = [];
  readonly #writes: Promise<void>[] = [];
  #packedLock: LockFile | undefined;
  #ended = false;

  private constructor(files: RefFiles, context: TransactionContext) {
    this.#files = files;
    this.#context = context;
  }

  static async prepare(
    files: RefFiles,
    updates: readonly RefUpdate[],
    context: TransactionContext,
  ): Promise<FilesTransaction> {
    for (const { name } of updates) checkRefName(name);
    checkNamesApart(updates.map(({ name }) => name));
    const transaction = new FilesTransaction(files, context);
    try {
      const head = await transaction.#readBroken("HEAD");
      // One order for all, so that two transactions do not each hold a lock that the other waits for.
      for (const update of updates.toSorted((a, b) => compareText(a.name, b.name))) {
        await transaction.#add(update, head && "target" in head ? head.target : undefined);
        if (transaction.#writes.length >= SYNC_BATCH) await Promise.all(transaction.#writes.splice(0));
      }
      await Promise.all(transaction.#writes);
      checkNamesApart([...transaction.#locks.keys()]);
      if (transaction.#changes.some(({ value }) => value === null)) {
        transaction.#packedLock = await LockFile.acquire(files.fs, files.packedPath, {
          timeout: context.packedLockTimeout,
        });
      }
      return transaction;
    } catch (error) {
      await transaction.abort();
      throw error;
    }
  }

  async commit(): Promise<void> {
    if (this.#ended) throw new GitError("invalid-argument", "the ref transaction has already ended");
    const files = this.#files;
    const deleted = this.#changes.filter(({ value }) => value === null).map(({ name }) => name);
    try {
      // What can fail for lack of space comes before any ref moves.
      const repacked = await this.#stagePackedWithout(new Set(deleted));
      for (const { logs, logLine } of this.#changes) for (const name of logs) await this.#log(name, logLine);
      for (const { value, lock } of this.#changes) if (value) await lock.commit();
      // The packed value goes first, or removing the loose file would bring it back to life for a moment.
      if (repacked) await files.fs.rename(repacked, files.packedPath);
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
    await Promise.allSettled(this.#writes);
    if (this.#packedLock) await ifExists(this.#files.fs.unlink(`${this.#files.packedPath}.new`));
    for (const lock of [...this.#locks.values(), this.#packedLock]) await lock?.release();
    for (const path of this.#madeDirectories.toReversed())
      await removeEmptyDirectories(this.#files.fs, [path]);
  }

  async #add(update: RefUpdate, currentBranch: string | undefined): Promise<void> {
    const { value, expected, message } = update;
    const { objects, resolve, committer } = this.#context;
    const setsTarget = value != null && "target" in value;
    const chain = [update.name];
    let name = update.name;
    let lock = await this.#lock(name);
    // Deleting or re-pointing a ref is how a broken one is mended, so that must not need its value.
    const mends = expected === undefined && (value === null || setsTarget);
    const read = (): Promise<RefValue | undefined> =>
      mends ? this.#readBroken(name) : this.#files.read(name);
    let current = await read();
    if (current && "target" in current && !update.noDeref && !setsTarget) await resolve(name);
    while (current && "target" in current && !update.noDeref && !setsTarget) {
      this.#write(lock, undefined);
      name = current.target;
      chain.push(name);
      checkRefName(name);
      lock = await this.#lock(name);
      current = await read();
    }

    const oldId = await this.#idOf(current);
    checkExpected(update.name, oldId, expected);
    if (value === undefined) return this.#write(lock, undefined);
    if (value && !current) await this.#checkRoom(name);
    if (value && "id" in value) await checkNewId(objects, name, value.id);
    if (name === currentBranch && !setsTarget && !chain.includes("HEAD")) {
      chain.push("HEAD");
      this.#write(await this.#lock("HEAD"), undefined);
    }

    const newId = await this.#idOf(value ?? undefined);
    const unchanged = current !== undefined && "id" in current && !setsTarget && current.id === newId;
    const zero = zeroId(objects.hash);
    const logLine = encodeReflogEntry({
      oldId: oldId ?? zero,
      newId: newId ?? zero,
      committer,
      message: message ?? "",
    });
    const logs = setsTarget && !newId ? [] : chain.filter((other) => other !== name || (value && !unchanged));
    this.#write(lock, value && !unchanged ? encodeRefValue(value) : undefined);
    this.#changes.push({ name, value: unchanged ? undefined : value, lock, logs, logLine });
  }

  async #lock(name: string): Promise<LockFile> {
    if (this.#locks.has(name)) throw repeatedUpdate(name);
    const { fs } = this.#files;
    const path = this.#files.pathOf(name);
    for (let attempt = 1; ; attempt++) {
      try {
        this.#madeDirectories.push(...(await makeDirectories(fs, parentPath(path))));
        const lock = await LockFile.acquire(fs, path, { timeout: this.#context.lockTimeout });
        this.#locks.set(name, lock);
        return lock;
      } catch (error) {
        if (isGitError(error, "already-exists")) await this.#checkAncestors(name);
        // Another process may prune the directory between its making and its use.
        if (!isGitError(error, "not-found") || attempt === 3) throw error;
      }
    }
  }

  #write(lock: LockFile, content: Uint8Array | undefined): void {
    const written = lock.write(content);
    // The failure is raised where the batch is awaited.
    written.catch(() => {});
    this.#writes.push(written);
  }

  async #readBroken(name: string): Promise<RefValue | undefined> {
    return unlessBroken(this.#files.read(name));
  }

  async #idOf(value: RefValue | undefined): Promise<ObjectId | undefined> {
    return (
      value && ("id" in value ? value.id : (await unlessBroken(this.#context.resolve(value.target)))?.id)
    );
  }

  async #checkAncestors(name: string): Promise<void> {
    for (const ancestor of ancestorsOf(name)) {
      if (await this.#files.read(ancestor)) throw nameConflict(name, ancestor);
    }
  }

  /** A new ref must not be a directory of another, nor have one as its directory. */
  async #checkRoom(name: string): Promise<void> {
    const files = this.#files;
    await this.#checkAncestors(name);
    const isDirectory = (await files.fs.lstat(files.pathOf(name)))?.kind === "directory";
    const loose = isDirectory ? await files.looseNames(`${name}/`) : [];
    const below = loose[0] ?? (await files.packed()).list(`${name}/`)[0]?.name;
    if (below) throw nameConflict(name, below);
    await files.removeEmptyTree(files.pathOf(name));
  }

  /**
   * Writes the next `packed-refs` beside its lock, not into it: the lock has to outlast the rename, or
   * `git pack-refs` could pack a loose ref that is about to be deleted. Returns the path, if anything changes.
   */
  async #stagePackedWithout(deleted: ReadonlySet<string>): Promise<string | undefined> {
    if (deleted.size === 0) return undefined;
    const { fs, packedPath } = this.#files;
    const packed = await this.#files.rereadPacked();
    if (![...deleted].some((name) => packed.get(name))) return undefined;
    const content = encodePackedRefs(
      packed.list().filter(({ name }) => !deleted.has(name)),
      packed,
    );
    await ifExists(fs.unlink(`${packedPath}.new`));
    await writeNewFile(fs, `${packedPath}.new`, content, { sync: true });
    return `${packedPath}.new`;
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
