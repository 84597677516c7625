import { decodeText, encodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { type FileSystem, LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { HashAlgorithm } from "@packwire/oid";
import { encodeReftable, Reftable, type ReftableContent } from "@packwire/reftable";
import { inFile } from "../engine/damage.ts";
import { RefCache } from "../ref-cache.ts";
import { countSettled, mergeTables, sizeOfTables } from "../reftables.ts";

/** A stack's tables by file name, oldest first. */
export type Tables = ReadonlyMap<string, Reftable>;

/** The directory `reftable`: tables that never change, and `tables.list`, which says which of them count. */
export class ReftableStack {
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #hash: HashAlgorithm | undefined;
  readonly #tables = new RefCache<Tables>();

  /** Without a hash, it can only be read. */
  constructor(fs: FileSystem, gitDir: string, hash?: HashAlgorithm) {
    this.#fs = fs;
    this.#directory = `${gitDir}/reftable`;
    this.#hash = hash;
  }

  /** As they are now. */
  async load(): Promise<Tables> {
    for (let previous: string | undefined; ; ) {
      const list = decodeText(
        (await ifExists(this.#fs.readFile(`${this.#directory}/tables.list`))) ?? new Uint8Array(0),
      );
      const tables = new Map<string, Reftable>();
      try {
        for (const name of list.split("\n").filter(Boolean))
          tables.set(name, this.#tables.get()?.get(name) ?? (await this.#open(name)));
        this.#remember(tables);
        return tables;
      } catch (cause) {
        if (!isGitError(cause, "not-found")) throw cause;
        // It was merged into another, unless the list is still the same.
        if (list === previous)
          throw new GitError("corrupt-ref", `a reftable is missing: ${cause.message}`, { cause });
        previous = list;
      }
    }
  }

  async lock(timeout: number): Promise<LockFile> {
    await makeDirectories(this.#fs, this.#directory);
    return LockFile.acquire(this.#fs, `${this.#directory}/tables.list`, { timeout, noFollow: true });
  }

  /**
   * Adds a table, merges what has piled up, or with `whole` everything, and commits the lock. `tables` were loaded under it.
   */
  async commit(
    lock: LockFile,
    tables: Tables,
    added: ReftableContent | undefined,
    whole = false,
  ): Promise<void> {
    const stack = [...tables];
    if (added) stack.push(this.#encode(added));
    let kept = whole ? 0 : countSettled(stack.map(([, table]) => table));

    const locks: LockFile[] = [];
    let written: string | undefined;
    try {
      // Git locks the tables that it is merging, and meanwhile lets go of the list.
      for (let index = tables.size - 1; index >= kept && index >= 0; index--) {
        const held = await LockFile.acquire(this.#fs, `${this.#directory}/${stack[index]![0]}`, {
          timeout: 0,
          noFollow: true,
        }).catch((error) => (isGitError(error, "locked") ? undefined : Promise.reject(error)));
        if (held) locks.push(held);
        else kept = index + 1;
      }
      const merged = stack.splice(Math.max(kept, 0));
      if (merged.length < 2 && !added) return;
      const [name, table] =
        merged.length > 1
          ? this.#encode(
              mergeTables(
                merged.map(([, each]) => each),
                kept === 0,
              ),
            )
          : merged[0]!;
      written = `${this.#directory}/${name}`;
      await writeNewFile(this.#fs, written, this.#contents.get(table)!, { sync: true });
      await lock.write(encodeText([...stack.map(([each]) => each), name, ""].join("\n")));
      await lock.commit();
      written = undefined;
      this.#remember(new Map([...stack, [name, table]]));
      for (const [old] of merged)
        if (tables.has(old)) await this.#fs.unlink(`${this.#directory}/${old}`).catch(() => {});
    } finally {
      if (written) await ifExists(this.#fs.unlink(written));
      for (const held of locks) await held.release();
    }
  }

  #remember(tables: Tables): void {
    this.#tables.set(tables, sizeOfTables(tables.values()));
  }

  readonly #contents = new WeakMap<Reftable, Uint8Array>();

  #encode(content: ReftableContent): [name: string, table: Reftable] {
    const bytes = encodeReftable(content, this.#hash!);
    const table = new Reftable(bytes);
    this.#contents.set(table, bytes);
    const range = [content.minUpdateIndex, content.maxUpdateIndex].map(
      (index) => `0x${index.toString(16).padStart(12, "0")}`,
    );
    return [`${range.join("-")}-${crypto.randomUUID().slice(0, 8)}.ref`, table];
  }

  async #open(name: string): Promise<Reftable> {
    const path = `${this.#directory}/${name}`;
    if (/[/\\]/.test(name))
      throw new GitError("corrupt-ref", `${quote(path)} is not in the reftable directory`);
    try {
      const table = new Reftable(await this.#fs.readFile(path));
      if (table.hash !== (this.#hash ?? table.hash))
        throw new GitError("corrupt-ref", `the reftable is for ${table.hash}`);
      return table;
    } catch (error) {
      throw inFile(error, path);
    }
  }
}

/** The stacks that one transaction holds, by git directory. */
export class LockedStacks {
  readonly held: Map<string, { stack: ReftableStack; lock: LockFile; tables: Tables }> = new Map();
  readonly #stackAt: (gitDir: string) => ReftableStack;
  readonly #timeout: number;

  constructor(stackAt: (gitDir: string) => ReftableStack, timeout: number) {
    this.#stackAt = stackAt;
    this.#timeout = timeout;
  }

  /** Locks the stack, the first time. */
  async tablesAt(gitDir: string): Promise<Tables> {
    const known = this.held.get(gitDir);
    if (known) return known.tables;
    const stack = this.#stackAt(gitDir);
    const lock = await stack.lock(this.#timeout);
    const tables = await stack.load().catch((error) => lock.release().then(() => Promise.reject(error)));
    this.held.set(gitDir, { stack, lock, tables });
    return tables;
  }

  async release(): Promise<void> {
    await Promise.all(Array.from(this.held.values(), ({ lock }) => lock.release()));
  }
}
