import { GitError, quote } from "@packwire/bytes";
import { checkRefName, followRef, type NameRange, type RefValue } from "@packwire/refs";
import type { RefBackend, RefChanges, RefLock, StoredRef } from "./ref-backend.ts";
import { scanByListing } from "./ref-listing.ts";
import { loggingFor, type RefStoreContext } from "./ref-logging.ts";
import { checkUpdateNames } from "./ref-names.ts";
import { planRefUpdates } from "./ref-plan.ts";
import { alreadyHasRefs, checkInitialRefs, unlessBroken } from "./ref-rules.ts";
import { withScan } from "./ref-scan.ts";
import type { Ref, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";

/** A `RefStore` over anything that has transactions, such as a database. */
export function createRefStore(backend: RefBackend, context: RefStoreContext): RefStore {
  return refStoreOver(backend, context, checkRefName);
}

/** `checkName` throws for a name that the backend has no place for. */
export function refStoreOver(
  backend: RefBackend,
  context: RefStoreContext,
  checkName: (name: string) => void,
): RefStore {
  async function read(name: string): Promise<RefValue | undefined> {
    checkName(name);
    return (await backend.read([name]))[0]?.value;
  }

  async function followed(name: string, peel: boolean): Promise<Ref | undefined> {
    const end = await unlessBroken(followRef(name, read, context));
    if (!end) context.onWarning?.(`ignoring broken ref ${quote(name)}`);
    const [last] = end?.id ? await backend.read([end.name]) : [];
    if (!last || !("id" in last.value)) return undefined;
    return {
      name,
      id: last.value.id,
      target: last.name,
      ...(peel && last.peeled && { peeled: last.peeled }),
    };
  }

  async function resolveAll(stored: readonly StoredRef[], peel: boolean): Promise<Ref[]> {
    const refs: Ref[] = [];
    for (const { name, value, peeled } of stored) {
      if ("id" in value) refs.push(peel && peeled ? { name, id: value.id, peeled } : { name, id: value.id });
      else {
        const ref = await followed(name, peel);
        if (ref) refs.push(ref);
      }
    }
    return refs;
  }

  async function list({ prefix = "", peel = false } = {}): Promise<Ref[]> {
    const stored = await backend.list("refs/".startsWith(prefix) ? "refs/" : prefix);
    return resolveAll(
      stored.filter(({ name }) => name.startsWith("refs/")),
      peel,
    );
  }

  async function* scan(ranges: readonly NameRange[], peel: boolean): AsyncIterable<Ref[]> {
    for await (const batch of backend.scan?.(ranges) ??
      scanByListing(ranges, (prefix) => backend.list(prefix)))
      yield await resolveAll(batch, peel);
  }

  /** Keeps the lock until the transaction ends, unless `plan` fails. */
  async function begin(plan: (lock: RefLock) => Promise<RefChanges>): Promise<RefTransaction> {
    let lock: RefLock | undefined = await backend.lock();
    async function abort(): Promise<void> {
      const held = lock;
      lock = undefined;
      await held?.release();
    }
    const changes = await plan(lock).catch((error) => abort().then(() => Promise.reject(error)));
    async function commit(): Promise<void> {
      if (!lock) throw new GitError("invalid-argument", "the ref transaction has already ended");
      await lock.commit(changes).finally(abort);
    }
    return { commit, abort };
  }

  async function prepare(
    updates: readonly RefUpdate[],
    options: RefUpdateOptions = {},
  ): Promise<RefTransaction> {
    checkUpdateNames(updates, checkName);
    const logging = loggingFor(context, await context.readConfig(), options);
    return begin((lock) =>
      planRefUpdates(lock, updates, {
        ...context,
        ...options,
        ...logging,
        objects: options.objects ?? context.objects,
      }),
    );
  }

  return {
    read,
    list: withScan(list, scan),
    prepare,
    resolve: (name) => followRef(name, read, context),
    update: async (updates, options) => (await prepare(updates, options)).commit(),
    compact: () => backend.compact(),
    async initialize(refs) {
      const checked = await checkInitialRefs(context.objects, refs);
      const transaction = await begin(async (lock) => {
        const existing = await lock.findBelow(["refs"]);
        if (existing) throw alreadyHasRefs(existing);
        return {
          refs: checked.map(({ name, id, peeled }) => ({ name, value: { id }, peeled })),
          clearedLogs: [],
          logs: [],
        };
      });
      await transaction.commit();
    },
    async readLog(name) {
      checkName(name);
      return backend.readLog(name);
    },
    async editLog(name, edit) {
      checkName(name);
      const transaction = await begin(async (lock) => ({
        refs: [],
        clearedLogs: [name],
        logs: edit(await lock.readLog(name)).map((entry) => ({ name, entry })),
      }));
      await transaction.commit();
    },
  };
}
