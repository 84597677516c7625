import { GitError } from "@packwire/bytes";
import { type HashAlgorithm, zeroId } from "@packwire/oid";
import { scanRefs } from "./ref-listing.ts";
import { checkDirectoryRefName, checkUpdateNames } from "./ref-names.ts";
import { followsSymrefs, unlessBroken } from "./ref-rules.ts";
import { withScan } from "./ref-scan.ts";
import type { RefHook, RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";

/** What a `reference-transaction` script reads. */
export function encodeRefHookInput(updates: readonly RefUpdate[], hash: HashAlgorithm): string {
  const zero = zeroId(hash);
  return updates
    .map(({ name, value, expected, expectedTarget }) => {
      const before = expectedTarget === undefined ? (expected ?? zero) : `ref:${expectedTarget}`;
      const after = !value ? zero : "id" in value ? value.id : `ref:${value.target}`;
      return `${before} ${after} ${name}\n`;
    })
    .join("");
}

/** Each update under the name of the ref that it changes. Those that go through a symbolic ref come last, as in git. */
async function dereferenced(refs: RefStore, updates: readonly RefUpdate[]): Promise<RefUpdate[]> {
  const direct: RefUpdate[] = [];
  const pending = [...updates];
  for (const update of pending) {
    const current = followsSymrefs(update) ? await unlessBroken(refs.read(update.name)) : undefined;
    if (current && "target" in current) pending.push({ ...update, name: current.target });
    else direct.push(update);
  }
  return direct;
}

async function ask(
  hook: RefHook,
  state: "preparing" | "prepared",
  updates: readonly RefUpdate[],
): Promise<void> {
  if (await hook(state, updates)) return;
  throw new GitError("forbidden", `in '${state}' phase, update aborted by the reference-transaction hook`);
}

/** `find` is asked as each transaction begins. Without a hook, the transaction costs nothing more. */
export function withRefHook(refs: RefStore, find: () => Promise<RefHook | undefined>): RefStore {
  async function prepare(updates: readonly RefUpdate[], options?: RefUpdateOptions): Promise<RefTransaction> {
    const hook = await find();
    if (!hook) return refs.prepare(updates, options);
    // A name with a line feed in it would be two lines to a script.
    checkUpdateNames(updates, checkDirectoryRefName);
    let heard = updates;
    let held: RefTransaction | undefined;
    let ended = false;
    async function abort(): Promise<void> {
      if (ended) return;
      ended = true;
      await held?.abort();
      await hook!("aborted", heard);
    }
    const abortWith = (error: unknown): Promise<never> => abort().then(() => Promise.reject(error));

    const accepted = new Set(updates);
    const onRefused: RefUpdateOptions["onRefused"] =
      options?.onRefused &&
      ((update, error) => accepted.delete(update) && options.onRefused?.(update, error));

    await ask(hook, "preparing", heard).catch(abortWith);
    // Git tells the hook nothing more of a transaction that cannot be locked.
    const transaction = await refs.prepare(updates, { ...options, onRefused });
    held = transaction;
    heard = await dereferenced(refs, [...accepted]).catch(abortWith);
    await ask(hook, "prepared", heard).catch(abortWith);
    async function commit(): Promise<void> {
      ended = true;
      await transaction.commit();
      await hook!("committed", heard);
    }
    return { commit, abort };
  }

  return {
    prepare,
    update: async (updates, options) => (await prepare(updates, options)).commit(),
    // As in git's clone, the hook can refuse the first refs, but does not hear that they were made.
    async initialize(first) {
      const hook = await find();
      const updates = first.map(({ name, id }) => ({ name, value: { id } }));
      checkUpdateNames(updates, checkDirectoryRefName);
      try {
        for (const state of ["preparing", "prepared"] as const) if (hook) await ask(hook, state, updates);
      } catch (error) {
        await hook?.("aborted", updates);
        throw error;
      }
      await refs.initialize(first);
    },
    read: (name) => refs.read(name),
    resolve: (name) => refs.resolve(name),
    list: withScan(
      (options) => refs.list(options),
      (ranges, peel) => scanRefs(refs, ranges, { peel }),
    ),
    compact: () => refs.compact(),
    readLog: (name) => refs.readLog(name),
    listLogs: refs.listLogs?.bind(refs),
    editLog: (name, edit) => refs.editLog(name, edit),
  };
}
