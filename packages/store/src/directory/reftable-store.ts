import { compareText, GitError } from "@packwire/bytes";
import type { FileSystem, LockFile } from "@packwire/fs";
import { type HashAlgorithm, isZeroId } from "@packwire/oid";
import { type LogRecord, mergeLogs, mergeRefs, type ReftableContent } from "@packwire/reftable";
import { createRefStore } from "../backend-ref-store.ts";
import type { RefBackend, RefChanges, RefLock, StoredRef } from "../ref-backend.ts";
import type { RefStoreContext } from "../ref-logging.ts";
import type { RefStore } from "../refs.ts";
import type { RepositoryLocation } from "./location.ts";
import { isShared, RefFiles } from "./ref-files.ts";
import { ReftableStack, type Tables } from "./reftable-stack.ts";

/** These have more in them than an id, and stay files. */
const FILE_REFS = ["FETCH_HEAD", "MERGE_HEAD"];

/** One lock covers every ref, so writers wait for each other far more often than with files. */
const LOCK_TIMEOUT_MS = 5000;

function findRef(tables: Tables, name: string): StoredRef | undefined {
  for (const table of [...tables.values()].reverse()) {
    const record = table.get(name);
    if (record) return record.value ? (record as StoredRef) : undefined;
  }
  return undefined;
}

const listRefs = (tables: Tables, prefix: string): StoredRef[] =>
  mergeRefs([...tables.values()], prefix).filter(({ value }) => value) as StoredRef[];
const logOf = (tables: Tables, name: string): LogRecord[] =>
  mergeLogs([...tables.values()], name).filter(({ entry }) => entry);

/** A table of one transaction. It needs as many update indexes as the most entries that any one log gains. */
function tableOf(tables: Tables, { refs, clearedLogs, logs }: RefChanges): ReftableContent {
  const first = ([...tables.values()].at(-1)?.maxUpdateIndex ?? 0) + 1;
  const last = new Map<string, number>();
  const added = logs.map(({ name, entry }) => ({
    name,
    entry,
    updateIndex: last.set(name, (last.get(name) ?? first - 1) + 1).get(name)!,
  }));
  return {
    minUpdateIndex: first,
    maxUpdateIndex: added.reduce((most, { updateIndex }) => Math.max(most, updateIndex), first),
    refs: refs.map((ref) => ({ ...ref, updateIndex: first })),
    logs: [
      ...clearedLogs.flatMap((name) => logOf(tables, name).map((record) => ({ ...record, entry: null }))),
      ...added,
    ],
  };
}

/** The branch that a git directory's `HEAD` is on. */
export async function readReftableHead(fs: FileSystem, gitDir: string): Promise<string | undefined> {
  const value = findRef(await new ReftableStack(fs, gitDir).load(), "HEAD")?.value;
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
      tableOf(tables, { refs: [{ name: "HEAD", value: { target } }], clearedLogs: [], logs: [] }),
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
  const { hash } = context.objects;
  const stacks = [...new Set([location.commonDir, location.gitDir])].map(
    (directory) => new ReftableStack(fs, directory, hash),
  );
  const homeOf = (name: string): number => (isShared(name) ? 0 : stacks.length - 1);
  const files = new RefFiles(fs, location, hash);
  const load = (): Promise<Tables[]> => Promise.all(stacks.map((stack) => stack.load()));

  function readersOf(state: readonly Tables[]): Pick<RefBackend, "read" | "readLog" | "list"> {
    return {
      async read(names) {
        const found: StoredRef[] = [];
        for (const name of names) {
          const value = FILE_REFS.includes(name) && (await files.readLoose(name));
          const ref = value ? { name, value } : findRef(state[homeOf(name)]!, name);
          if (ref) found.push(ref);
        }
        return found;
      },
      list: async (prefix) =>
        state
          .flatMap((tables, home) => listRefs(tables, prefix).filter(({ name }) => homeOf(name) === home))
          .sort((a, b) => compareText(a.name, b.name)),
      readLog: async (name) =>
        logOf(state[homeOf(name)]!, name).flatMap(({ entry }) =>
          isZeroId(entry!.oldId) && isZeroId(entry!.newId) ? [] : entry!,
        ),
    };
  }

  async function lockAll(): Promise<{ locks: LockFile[]; state: Tables[]; release(): Promise<void> }> {
    const timeout = (await context.readConfig()).getInteger("reftable.lockTimeout") ?? LOCK_TIMEOUT_MS;
    const locks: LockFile[] = [];
    const release = async (): Promise<void> => void (await Promise.all(locks.map((held) => held.release())));
    try {
      for (const stack of stacks) locks.push(await stack.lock(timeout < 0 ? Infinity : timeout));
      return { locks, state: await load(), release };
    } catch (error) {
      await release();
      throw error;
    }
  }

  async function lock(): Promise<RefLock> {
    const { locks, state, release } = await lockAll();
    const readers = readersOf(state);
    return {
      ...readers,
      release,
      async findBelow(names) {
        for (const name of names) for (const below of await readers.list(`${name}/`)) return below.name;
        return undefined;
      },
      withLogs: async (names) => names.filter((name) => logOf(state[homeOf(name)]!, name).length > 0),
      async commit({ refs, clearedLogs, logs }) {
        const special = refs.find(({ name }) => FILE_REFS.includes(name));
        if (special)
          throw new GitError("invalid-ref-name", `${special.name} is a file, and cannot be updated as a ref`);
        for (const [home, stack] of stacks.entries()) {
          const isHere = ({ name }: { name: string }): boolean => homeOf(name) === home;
          const table = tableOf(state[home]!, {
            refs: refs.filter(isHere),
            clearedLogs: clearedLogs.filter((name) => isHere({ name })),
            logs: logs.filter(isHere),
          });
          if (table.refs.length + table.logs.length > 0)
            await stack.commit(locks[home]!, state[home]!, table);
        }
      },
    };
  }

  const backend: RefBackend = {
    lock,
    read: async (names) => readersOf(await load()).read(names),
    readLog: async (name) => readersOf(await load()).readLog(name),
    list: async (prefix) => readersOf(await load()).list(prefix),
    async compact() {
      const { locks, state, release } = await lockAll();
      try {
        for (const [home, stack] of stacks.entries())
          await stack.commit(locks[home]!, state[home]!, undefined, true);
      } finally {
        await release();
      }
    },
  };
  return createRefStore(backend, context);
}
