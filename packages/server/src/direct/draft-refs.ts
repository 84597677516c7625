import { compareText } from "@packwire/bytes";
import { type ObjectId, zeroId } from "@packwire/oid";
import type { RefCommand } from "@packwire/protocol";
import {
  createRefStore,
  type Ref,
  type RefChanges,
  type RefLock,
  type RefStore,
  type RefStoreContext,
  type StoredRef,
} from "@packwire/store";
import type { RefView } from "../ref-view.ts";
import { noPushCan } from "./lent-store.ts";

const asStored = ({ name, id, target, peeled }: Ref): StoredRef =>
  target ? { name, value: { target } } : { name, value: { id }, peeled };

/** The refs of a draft. Each keeps the value that it was first seen with, and that is the old value of its push. */
export class DraftRefs {
  readonly store: RefStore;
  readonly #view: RefView;
  readonly #zero: ObjectId;
  readonly #seen = new Map<string, StoredRef | undefined>();
  readonly #moved = new Map<string, StoredRef | undefined>();
  #lastLock: Promise<unknown> = Promise.resolve();

  /** `checkOpen` throws once nothing may change. */
  constructor(view: RefView, context: RefStoreContext, checkOpen: () => void) {
    this.#view = view;
    this.#zero = zeroId(context.objects.hash);
    const refs = createRefStore(
      {
        read: (names) => this.#read(names),
        list: (prefix) => this.#list(prefix),
        readLog: async () => [],
        lock: () => this.#lock(checkOpen),
        compact: async () => {},
      },
      context,
    );
    const prepare: RefStore["prepare"] = async (updates, options) => {
      if (updates.some(({ value }) => value === undefined))
        throw noPushCan("check a ref that it does not move");
      return refs.prepare(updates, options);
    };
    this.store = {
      ...refs,
      prepare,
      update: async (updates, options) => (await prepare(updates, options)).commit(),
      async editLog(_, edit) {
        if (edit([]).length > 0) throw noPushCan("edit a reflog");
      },
    };
  }

  commands(): RefCommand[] {
    const idOf = (ref: StoredRef | undefined): ObjectId =>
      ref && "id" in ref.value ? ref.value.id : this.#zero;
    return Array.from(this.#moved, ([name, ref]) => ({
      name,
      oldId: idOf(this.#seen.get(name)),
      newId: idOf(ref),
    })).filter(({ oldId, newId }) => oldId !== newId);
  }

  #valueOf(name: string): StoredRef | [] {
    return (this.#moved.has(name) ? this.#moved : this.#seen).get(name) ?? [];
  }

  #note(name: string, ref: StoredRef | undefined): void {
    if (!this.#seen.has(name)) this.#seen.set(name, ref);
  }

  async #read(names: readonly string[]): Promise<StoredRef[]> {
    const unseen = names.filter((name) => !this.#seen.has(name));
    for (const ref of await this.#view.find(unseen)) this.#note(ref.name, asStored(ref));
    if (unseen.includes("HEAD") && !this.#seen.has("HEAD")) {
      const target = await this.#view.unbornBranch();
      if (target) this.#note("HEAD", { name: "HEAD", value: { target } });
    }
    for (const name of unseen) this.#note(name, undefined);
    return names.flatMap((name) => this.#valueOf(name));
  }

  async #list(prefix: string): Promise<StoredRef[]> {
    for await (const batch of this.#view.scan({ prefixes: [prefix] }))
      for (const ref of batch) this.#note(ref.name, asStored(ref));
    const names = [...this.#seen.keys()].filter((name) => name.startsWith(prefix));
    return names.sort(compareText).flatMap((name) => this.#valueOf(name));
  }

  async #apply({ refs }: RefChanges): Promise<void> {
    const before = await this.#read(refs.map(({ name }) => name));
    if (
      [...before, ...refs].some(
        ({ name, value }) => !name.startsWith("refs/") || (value && "target" in value),
      )
    )
      throw noPushCan("change a symbolic ref, or one outside refs/ such as a HEAD that names no branch");
    for (const { name, value, peeled } of refs)
      this.#moved.set(name, value ? { name, value, peeled } : undefined);
  }

  async #lock(checkOpen: () => void): Promise<RefLock> {
    const earlier = this.#lastLock;
    let release = (): void => {};
    this.#lastLock = new Promise<void>((resolve) => {
      release = resolve;
    });
    await earlier;
    return {
      read: (names) => this.#read(names),
      findBelow: async (names) =>
        (await Promise.all(names.map((name) => this.#list(`${name}/`)))).flat()[0]?.name,
      withLogs: async () => [],
      readLog: async () => [],
      commit: async (changes) => {
        checkOpen();
        await this.#apply(changes);
      },
      release: async () => release(),
    };
  }
}
