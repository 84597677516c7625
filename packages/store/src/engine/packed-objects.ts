import type { ByteInput, OperationOptions } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";
import type { CommitGraph, PackBitmap } from "@packwire/pack-index";
import type { Pack, PackOptions } from "@packwire/packfile";
import type { ObjectStore, Quarantine } from "../objects.ts";
import { LayeredObjects } from "./layered-objects.ts";
import { loadBitmap } from "./load-bitmap.ts";
import { type EngineOptions, type LocalCacheOptions, releaseAll } from "./open-pack.ts";
import { PackSet } from "./pack-set.ts";
import type { PackStorage } from "./pack-storage.ts";
import { type HeldPack, type PackWorkshop, WORKSHOP } from "./pack-workshop.ts";
import { PackedQuarantine } from "./packed-quarantine.ts";
import { fileOf, StoredShelf } from "./stored-packs.ts";
import { unlessDamaged } from "./walk-aids.ts";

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
  readonly #shelf: StoredShelf;
  readonly #packs: PackSet;
  readonly #bitmaps = new WeakMap<Pack, Promise<PackBitmap | undefined>>();
  readonly #graphs = new WeakMap<Pack, Promise<CommitGraph | undefined>>();

  constructor(storage: PackStorage, options: EngineOptions) {
    const shelf = new StoredShelf(storage, options);
    const packs = new PackSet(shelf, options.hash);
    super([{ packs }], options);
    this.#storage = storage;
    this.#shelf = shelf;
    this.#packs = packs;
    const workshop: PackWorkshop = {
      storage,
      prepare: (pack, copy) => shelf.prepare(pack, copy),
      withPacks: (use, reason) => this.#withHeld(use, reason),
    };
    Object.assign(this, { [WORKSHOP]: workshop });
  }

  expectNewPacks(): void {
    this.#packs.expectNews();
  }

  withPacks<Value>(use: (packs: ReadonlyMap<string, Pack>) => Promise<Value>): Promise<Value> {
    return this.#withHeld((packs) => use(new Map(packs.map(({ name, pack }) => [name, pack]))));
  }

  async storedSize(): Promise<number> {
    await this.refresh();
    return this.#packs.size;
  }

  commitGraph(): Promise<CommitGraph | undefined> {
    return this.#aid(
      "graph",
      this.#graphs,
      async (content) => new (await import("./deferred.ts")).CommitGraph(content, this.hash),
    );
  }

  bitmap(): Promise<PackBitmap | undefined> {
    return this.#aid("bitmap", this.#bitmaps, loadBitmap);
  }

  async quarantine(): Promise<Quarantine> {
    this.checkOpen();
    const quarantine = new PackedQuarantine(
      this.#storage,
      this.#packs,
      this.options,
      await this.#storage.hold(),
    );
    await this.refresh().catch((error) => quarantine.rollback().then(() => Promise.reject(error)));
    return quarantine;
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
    const shared = new Set(await this.#storage.listShared());
    await this.#withHeld(async (packs) => {
      const own = packs.filter(({ name, timesSize }) => !shared.has(name) && !timesSize);
      if (own.length > 1) await mergePacks(this, this.#storage, own, options);
    });
    await this.refresh();
  }

  override async close(): Promise<void> {
    await super.close();
    await this.#shelf.trim(0);
  }

  async #withHeld<Value>(use: (packs: HeldPack[]) => Promise<Value>, reason?: "ifStale"): Promise<Value> {
    this.checkOpen();
    if (!reason || this.#packs.isStale) await this.#packs.refresh(reason);
    const holders = [...this.#packs.borrow().values()];
    try {
      return await use(holders.map((holder) => ({ ...fileOf(holder), pack: holder.pack })));
    } finally {
      await releaseAll(holders);
    }
  }

  /** What comes with one of the packs to make walks quicker. It is decoded once. */
  #aid<Aid>(
    extra: "bitmap" | "graph",
    loaded: WeakMap<Pack, Promise<Aid | undefined>>,
    decode: (content: Uint8Array, pack: Pack) => Promise<Aid>,
  ): Promise<Aid | undefined> {
    return this.#withHeld(async (packs) => {
      const held = packs.findLast((pack) => pack[`${extra}Size`]);
      if (!held) return undefined;
      const { name, pack } = held;
      if (!loaded.has(pack)) {
        const decoding = held.readExtra(extra).then((content) => decode(content, pack));
        loaded.set(pack, unlessDamaged(name, decoding, this.options.onWarning));
      }
      return loaded.get(pack)!.catch((error) => {
        loaded.delete(pack);
        throw error;
      });
    }, "ifStale");
  }
}

/** Objects, quarantines and repacking, over anything that can keep files and a list of them. */
export function createObjectStore(
  storage: PackStorage,
  options: PackOptions & LocalCacheOptions & { hash: HashAlgorithm },
): PackedObjectStore {
  return new PackedObjects(storage, options);
}
