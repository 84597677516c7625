// Refs are not locked. A transaction notes what it has read, and its swap goes ahead only if all of that is still so.

import { compareText, GitError } from "@packwire/bytes";
import type { Reftable } from "@packwire/reftable";
import { createRefStore } from "../backend-ref-store.ts";
import type { RefBackend, RefLock, StoredRef } from "../ref-backend.ts";
import type { RefStoreContext } from "../ref-logging.ts";
import type { RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "../refs.ts";
import { entriesOf, findRef, findRefBelow, listLogRecords, listRefs, scanTables } from "../reftables.ts";
import type { Place } from "./manifest.ts";
import type { ManifestTables } from "./tables.ts";

type Tables = readonly Reftable[];
type Ask = <Answer>(question: (tables: Tables) => Answer) => Promise<Answer>;

/** The cause of a commit's failure when something that it read has changed. */
const OVERTAKEN = "overtaken";
const MOST_PLANS = 50;

function readersOf(ask: Ask): Omit<RefLock, "commit" | "release"> {
  return {
    read: (names) =>
      ask((tables) =>
        names.flatMap((name): StoredRef | [] => {
          const ref = findRef(tables, name);
          return ref ? { name, value: ref.value, peeled: ref.peeled } : [];
        }),
      ),
    readLog: (name) => ask((tables) => entriesOf(listLogRecords(tables, name))),
    withLogs: (names) => ask((tables) => names.filter((name) => listLogRecords(tables, name).length > 0)),
    findBelow: (names) => ask((tables) => names.map((name) => findRefBelow(tables, name)).find(Boolean)),
  };
}

function refBackendOf(place: Place, stack: ManifestTables, current: () => Promise<Tables>): RefBackend {
  async function lock(): Promise<RefLock> {
    const start = await current();
    const beliefs: ((tables: Tables) => boolean)[] = [];
    const ask: Ask = async (question) => {
      const answer = question(start);
      const belief = JSON.stringify(answer);
      beliefs.push((tables) => JSON.stringify(question(tables)) === belief);
      return answer;
    };
    return {
      ...readersOf(ask),
      commit: (changes) =>
        place.change(async (manifest) => {
          const tables = await stack.open(manifest);
          const isSame = tables.at(-1)?.maxUpdateIndex === start.at(-1)?.maxUpdateIndex;
          if (isSame || beliefs.every((holds) => holds(tables))) return stack.append(manifest, changes);
          throw new GitError("stale-ref", "another writer has changed the same refs", { cause: OVERTAKEN });
        }),
      release: async () => {},
    };
  }
  return {
    ...readersOf(async (question) => question(await current())),
    list: async (prefix) => listRefs(await current(), prefix),
    async *scan(ranges) {
      yield* scanTables(await current(), ranges);
    },
    lock,
    compact: () => place.change((manifest) => stack.compact(manifest)),
  };
}

/** Runs `work` again each time that it is overtaken, so that it is judged against what is true now. */
async function untilSettled(work: (isRepeat: boolean) => Promise<void>): Promise<void> {
  for (let plans = 1; ; plans++) {
    try {
      return await work(plans > 1);
    } catch (error) {
      if ((error as Error).cause !== OVERTAKEN || plans === MOST_PLANS) throw error;
    }
  }
}

/** What refs need of their store's objects. */
interface ObjectSide {
  /** Hears that refs are being read. */
  expectNewPacks(): void;
  /** While a quarantine is open, no prune takes for good an object that has been seen. */
  quarantine(): Promise<{ rollback(): Promise<void> }>;
}

export function manifestRefs(
  place: Place,
  stack: ManifestTables,
  context: RefStoreContext & { objects: ObjectSide },
): RefStore {
  async function current(): Promise<Tables> {
    const manifest = await place.read();
    context.objects.expectNewPacks();
    return stack.open(manifest);
  }
  const refs = createRefStore(refBackendOf(place, stack, current), context);

  async function prepare(
    updates: readonly RefUpdate[],
    options: RefUpdateOptions = {},
  ): Promise<RefTransaction> {
    const { onRefused } = options;
    const accepted = new Set(updates);
    const noting: RefUpdateOptions = {
      ...options,
      onRefused: onRefused && ((update, error) => void (accepted.delete(update) && onRefused(update, error))),
    };
    const guard = options.objects ? undefined : await context.objects.quarantine();
    const end = async (): Promise<void> => guard?.rollback();
    const first = await refs
      .prepare(updates, noting)
      .catch((error) => end().then(() => Promise.reject(error)));
    // By the time of a commit, a quarantine's objects are the store's.
    const again = (): Promise<void> => refs.update([...accepted], { ...noting, objects: undefined });
    return {
      abort: () => first.abort().finally(end),
      commit: () => untilSettled((isRepeat) => (isRepeat ? again() : first.commit())).finally(end),
    };
  }

  return {
    ...refs,
    isLockFree: true,
    prepare,
    update: async (updates, options) => (await prepare(updates, options)).commit(),
    initialize: (initial) => untilSettled(() => refs.initialize(initial)),
    editLog: (name, edit) => untilSettled(() => refs.editLog(name, edit)),
    listLogs: async () =>
      [...new Set(listLogRecords(await current()).map(({ name }) => name))].sort(compareText),
  };
}
