import { isGitError } from "@packwire/bytes";
import type { IdSet } from "@packwire/oid";
import type { Host, Store } from "@packwire/store";
import { findAlternates, inDirectory } from "@packwire/store/internal";
import { findReachable } from "../roots.ts";
import { type MaintainOptions, Upkeep, type UpkeepTask } from "./maintain.ts";

export interface MaintainHostOptions extends Omit<MaintainOptions, "auto"> {
  /** Default: every repository, and then what deleted ones have left is swept up too. */
  names?: readonly string[];
}

export interface UpkeepReport {
  readonly name: string;
  readonly tasks: readonly UpkeepTask[];
  readonly error?: unknown;
}

async function using<Value>(host: Host, name: string, use: (store: Store) => Promise<Value>): Promise<Value> {
  const store = await host.open(name);
  return use(store).finally(() => store.close());
}

const unlessGone = (error: unknown): undefined | Promise<never> =>
  isGitError(error, "not-found") ? undefined : Promise.reject(error);

/** By the real path of an object directory, the repositories that have it as an alternate, as `git clone --shared` leaves them. */
async function findBorrowers(host: Host): Promise<Map<string, string[]>> {
  const borrowers = new Map<string, string[]>();
  for (const name of await host.list()) {
    const lenders = await using(host, name, async (store) => {
      const directory = inDirectory(store);
      return directory && findAlternates(directory.fs, directory.objectDir, [], undefined);
    }).catch(unlessGone);
    for (const path of lenders ?? []) borrowers.set(path, [...(borrowers.get(path) ?? []), name]);
  }
  return borrowers;
}

/**
 * `maintain` for a host's repositories, one at a time. One that fails does not stop the rest. A prune also keeps what any
 * of them borrows from another.
 */
export async function* maintainHost(
  host: Host,
  options: MaintainHostOptions = {},
): AsyncIterable<UpkeepReport> {
  const { signal } = options;
  let borrowers: Map<string, string[]> | undefined;

  async function listBorrowed(store: Store): Promise<IdSet[]> {
    const { fs, objectDir } = inDirectory(store)!;
    borrowers ??= await findBorrowers(host);
    const sets: IdSet[] = [];
    for (const name of borrowers.get(await fs.realpath(objectDir)) ?? []) {
      const found = await using(host, name, (other) =>
        findReachable(inDirectory(other)!, { signal, isPartial: true }),
      );
      sets.push(found.reachable.ids);
    }
    return sets;
  }

  async function maintain(store: Store): Promise<UpkeepTask[]> {
    const upkeep = new Upkeep(store, await store.readConfig(), "request");
    await upkeep.isDue();
    return upkeep.run({ ...options, listBorrowed: () => listBorrowed(store) });
  }

  for (const name of options.names ?? (await host.list())) {
    yield await using(host, name, maintain).then(
      (tasks) => ({ name, tasks }),
      (error) => (signal?.aborted ? Promise.reject(error) : { name, tasks: [], error }),
    );
  }
  if (!options.names) await (host as Host & { sweep?(): Promise<unknown> }).sweep?.();
}
