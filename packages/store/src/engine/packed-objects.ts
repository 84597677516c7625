import type { ByteInput, OperationOptions } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";
import type { Pack, PackOptions } from "@packwire/packfile";
import type { ObjectStore, Quarantine } from "../objects.ts";
import { LayeredObjects } from "./layered-objects.ts";
import { type EngineOptions, releaseAll } from "./open-pack.ts";
import { PackSet } from "./pack-set.ts";
import type { PackStorage } from "./pack-storage.ts";
import { PackedQuarantine } from "./packed-quarantine.ts";
import { shelfOver } from "./stored-packs.ts";

/** The objects of a store that has only packs. */
export interface PackedObjectStore extends ObjectStore {
  /** Call it when refs have been read, since they may name objects in packs that have not been seen here. */
  expectNewPacks(): void;
  /** Lends the packs that count now, by their names in the storage. */
  withPacks<Value>(use: (packs: ReadonlyMap<string, Pack>) => Promise<Value>): Promise<Value>;
  repack(options?: OperationOptions): Promise<void>;
  close(): Promise<void>;
}

class PackedObjects extends LayeredObjects implements PackedObjectStore {
  readonly #storage: PackStorage;
  readonly #packs: PackSet;

  constructor(storage: PackStorage, options: EngineOptions) {
    const packs = new PackSet(shelfOver(storage, options), options.hash);
    super([{ packs }], options);
    this.#storage = storage;
    this.#packs = packs;
  }

  expectNewPacks(): void {
    this.#packs.expectNews();
  }

  async withPacks<Value>(use: (packs: ReadonlyMap<string, Pack>) => Promise<Value>): Promise<Value> {
    await this.refresh();
    const holders = this.#packs.borrow();
    try {
      return await use(new Map(Array.from(holders, ([name, { pack }]) => [name, pack])));
    } finally {
      await releaseAll(holders.values());
    }
  }

  async quarantine(): Promise<Quarantine> {
    await this.refresh();
    return new PackedQuarantine(this.#storage, this.#packs, this.options);
  }

  async write({ type, content }: RawObject): Promise<ObjectId> {
    const id = hashObject(type, content, this.hash);
    return (await this.isStored(id)) ? id : this.writeStream({ type, size: content.length }, content);
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId> {
    this.checkOpen();
    const quarantine = new PackedQuarantine(this.#storage, this.#packs, this.options);
    try {
      const id = await quarantine.writeStream(header, content, options);
      await quarantine.commit();
      return id;
    } finally {
      await quarantine.rollback();
    }
  }

  async repack(options: OperationOptions = {}): Promise<void> {
    const { mergePacks } = await import("./merged-pack.ts");
    const shared = new Set(await this.#storage.listShared?.());
    await this.withPacks(async (packs) => {
      const own = new Map([...packs].filter(([name]) => !shared.has(name)));
      if (own.size > 1) await mergePacks(this, own, this.#storage, options);
    });
    await this.refresh();
  }
}

/** Objects, quarantines and repacking, over anything that can keep files and a list of them. */
export function createObjectStore(
  storage: PackStorage,
  options: PackOptions & { hash: HashAlgorithm },
): PackedObjectStore {
  return new PackedObjects(storage, options);
}
