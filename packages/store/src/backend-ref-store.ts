import { GitError, quote } from "@packwire/bytes";
import { checkRefName, followRef, type RefValue } from "@packwire/refs";
import type { RefBackend, RefChanges, RefLock, StoredRef } from "./ref-backend.ts";
import { loggingFor, type RefStoreContext } from "./ref-logging.ts";
import { checkUpdateNames } from "./ref-names.ts";
import { planRefUpdates } from "./ref-plan.ts";
import { alreadyHasRefs, checkInitialRefs, unlessBroken } from "./ref-rules.ts";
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

  async function list({ prefix = "", peel = false } = {}): Promise<Ref[]> {
    const refs: Ref[] = [];
    for (const stored of await backend.list("refs/".startsWith(prefix) ? "refs/" : prefix)) {
      const { name } = stored;
      if (!name.startsWith("refs/")) continue;
      let last: StoredRef | undefined = stored;
      if ("target" in stored.value) {
        const end = await unlessBroken(followRef(name, read, context));
        if (!end) context.onWarning?.(`ignoring broken ref ${quote(name)}`);
        [last] = end?.id ? await backend.read([end.name]) : [];
      }
      if (!last || !("id" in last.value)) continue;
      const ref: Ref =
        last === stored ? { name, id: last.value.id } : { name, id: last.value.id, target: last.name };
      refs.push(peel && last.peeled ? { ...ref, peeled: last.peeled } : ref);
    }
    return refs;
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
    list,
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
