import { compareText, GitError } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import type { HashAlgorithm } from "@packwire/oid";
import type { NameRange } from "@packwire/refs";
import { overlay, prefixRange } from "@packwire/refs/internal";
import type { LogRecord, Reftable } from "@packwire/reftable";
import { refStoreOver } from "../backend-ref-store.ts";
import type { RefBackend, RefChanges, RefLock, StoredRef } from "../ref-backend.ts";
import type { RefStoreContext } from "../ref-logging.ts";
import { checkDirectoryRefName } from "../ref-names.ts";
import { checkNotQuarantined, checkRefBackend, lockTimeout } from "../ref-rules.ts";
import type { RefStore } from "../refs.ts";
import { entriesOf, findRef, findRefBelow, listLogRecords, scanTables, tableOf } from "../reftables.ts";
import type { RepositoryLocation } from "./location.ts";
import { locateRef, RefFiles } from "./ref-files.ts";
import { LockedStacks, ReftableStack, type Tables } from "./reftable-stack.ts";

/** These have more in them than an id, and stay files. */
const FILE_REFS = ["FETCH_HEAD", "MERGE_HEAD"];

/** One lock covers every ref, so writers wait for each other far more often than with files. */
const LOCK_TIMEOUT_MS = 5000;

const inOrder = (tables: Tables): Reftable[] => [...tables.values()];

/** The branch that a git directory's `HEAD` is on. */
export async function readReftableHead(fs: FileSystem, gitDir: string): Promise<string | undefined> {
  const value = findRef(inOrder(await new ReftableStack(fs, gitDir).load()), "HEAD")?.value;
  return value && "target" in value ? value.target : undefined;
}

/** A new repository's first table. */
export async function initReftable(
  fs: FileSystem,
  gitDir: string,
  hash: HashAlgorithm,
  target: string,
): Promise<void> {
  const stack = new ReftableStack(fs, gitDir, hash);
  const lock = await stack.lock(LOCK_TIMEOUT_MS);
  try {
    const tables = await stack.load();
    await stack.commit(
      lock,
      tables,
      tableOf(inOrder(tables), { refs: [{ name: "HEAD", value: { target } }], clearedLogs: [], logs: [] }),
    );
  } finally {
    await lock.release();
  }
}

/** A linked work tree has a stack of its own, for `HEAD` and the other refs that are not shared. */
export function openReftableStore(
  fs: FileSystem,
  location: RepositoryLocation,
  context: RefStoreContext,
): RefStore {
  checkRefBackend(context.env, "reftable");
  const { hash } = context.objects;
  const ownHomes = [...new Set([location.commonDir, location.gitDir])];
  const stacks = new Map(ownHomes.map((home) => [home, new ReftableStack(fs, home, hash)]));
  const stackAt = (home: string): ReftableStack => stacks.get(home) ?? new ReftableStack(fs, home, hash);
  const files = new RefFiles(fs, location, hash);

  function readersOf(
    tablesAt: (home: string) => Promise<Tables>,
  ): Pick<RefBackend, "read" | "readLog"> & Pick<RefLock, "withLogs"> {
    async function logsOf(name: string): Promise<LogRecord[]> {
      const [home, own] = locateRef(location, name);
      return listLogRecords(inOrder(await tablesAt(home)), own);
    }
    return {
      async read(names) {
        const found: StoredRef[] = [];
        for (const name of names) {
          const [home, own] = locateRef(location, name);
          const value = FILE_REFS.includes(own) && (await files.readLoose(name));
          const ref = value ? { value } : findRef(inOrder(await tablesAt(home)), own);
          if (ref) found.push({ ...ref, name });
        }
        return found;
      },
      readLog: async (name) => entriesOf(await logsOf(name)),
      async withLogs(names) {
        const logged: string[] = [];
        for (const name of names) if ((await logsOf(name)).length > 0) logged.push(name);
        return logged;
      },
    };
  }

  /** Each stack as it is when first asked for. */
  function snapshot(): ReturnType<typeof readersOf> {
    const loaded = new Map<string, Promise<Tables>>();
    return readersOf((home) => loaded.get(home) ?? loaded.set(home, stackAt(home).load()).get(home)!);
  }

  /** Locks this work tree's stacks at once, and another's when one of its refs is named. */
  async function lockStacks(): Promise<LockedStacks> {
    checkNotQuarantined(context.env);
    const timeout = lockTimeout(await context.readConfig(), "reftable.lockTimeout", LOCK_TIMEOUT_MS);
    const locked = new LockedStacks(stackAt, timeout);
    try {
      for (const home of ownHomes) await locked.tablesAt(home);
      return locked;
    } catch (error) {
      await locked.release();
      throw error;
    }
  }

  /** The changes that belong in one stack, under the names that it has for them. */
  function changesAt(home: string, { refs, clearedLogs, logs }: RefChanges): RefChanges {
    const here = <Item extends { name: string }>(items: Item[]): Item[] =>
      items.flatMap((item) => {
        const [itsHome, name] = locateRef(location, item.name);
        return itsHome === home ? { ...item, name } : [];
      });
    const cleared = here(clearedLogs.map((name) => ({ name }))).map(({ name }) => name);
    return { refs: here(refs), clearedLogs: cleared, logs: here(logs) };
  }

  async function lock(): Promise<RefLock> {
    const locked = await lockStacks();
    const readers = readersOf((home) => locked.tablesAt(home));
    return {
      ...readers,
      release: () => locked.release(),
      async findBelow(names) {
        for (const name of names) {
          const [home, own] = locateRef(location, name);
          const below = findRefBelow(inOrder(await locked.tablesAt(home)), own);
          if (below) return below;
        }
        return undefined;
      },
      async commit(changes) {
        const special = changes.refs.find(({ name }) => FILE_REFS.includes(locateRef(location, name)[1]));
        if (special)
          throw new GitError("invalid-ref-name", `${special.name} is a file, and cannot be updated as a ref`);
        for (const [home, { stack, lock, tables }] of locked.held) {
          const table = tableOf(inOrder(tables), changesAt(home, changes));
          if (table.refs.length + table.logs.length > 0) await stack.commit(lock, tables, table);
        }
      },
    };
  }

  async function scan(ranges: readonly NameRange[]): Promise<Iterable<StoredRef[]>> {
    function* keptAt(home: string, tables: Tables): Iterable<StoredRef[]> {
      for (const batch of scanTables(inOrder(tables), ranges))
        yield stacks.size === 1 ? batch : batch.filter(({ name }) => locateRef(location, name)[0] === home);
    }
    const listings: Iterable<StoredRef[]>[] = [];
    for (const [home, stack] of stacks) listings.push(keptAt(home, await stack.load()));
    return listings.reduce((below, above) => overlay(below, above));
  }

  const backend: RefBackend = {
    lock,
    read: (names) => snapshot().read(names),
    readLog: (name) => snapshot().readLog(name),
    list: async (prefix) => [...(await scan([prefixRange(prefix)]))].flat(),
    async *scan(ranges) {
      yield* await scan(ranges);
    },
    async compact() {
      const locked = await lockStacks();
      try {
        for (const { stack, lock, tables } of locked.held.values())
          await stack.commit(lock, tables, undefined, true);
      } finally {
        await locked.release();
      }
    },
  };
  async function listLogs(): Promise<string[]> {
    const names = new Set<string>();
    for (const [home, stack] of stacks)
      for (const { name } of listLogRecords(inOrder(await stack.load())))
        if (locateRef(location, name)[0] === home) names.add(name);
    return [...names].sort(compareText);
  }
  return { ...refStoreOver(backend, context, checkDirectoryRefName), listLogs };
}
