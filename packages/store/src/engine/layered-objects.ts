import { type ByteStream, checkpoint, GitError } from "@packwire/bytes";
import { ifExists } from "@packwire/fs/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, type ObjectId, type ObjectType, parseId } from "@packwire/oid";
import type { Allocate, BorrowedPacks } from "@packwire/packfile";
import { copyObject } from "@packwire/packfile/internal";
import type { ObjectReader, ObjectsAtHand } from "../objects.ts";
import { missingObject } from "../reading.ts";
import { inFile } from "./damage.ts";
import { asEmptyTree } from "./empty-tree.ts";
import type { IdSearch } from "./id-search.ts";
import {
  type FromLoose,
  type FromPack,
  type LooseReader,
  listLoose,
  type ObjectLayer,
} from "./object-layer.ts";
import { PackedAtHand, rawIdOf } from "./objects-at-hand.ts";
import { type EngineOptions, type OpenPack, releaseAll } from "./open-pack.ts";

/** Reads objects from a list of layers. Every store and quarantine is one of these. */
export class LayeredObjects<Loose extends LooseReader = LooseReader> implements ObjectReader {
  readonly hash: HashAlgorithm;
  readonly maxTreeDepth: number | undefined;
  protected readonly layers: readonly ObjectLayer<Loose>[];
  protected readonly options: EngineOptions;
  #closed = false;
  readonly #atHand: PackedAtHand;
  #idSearch: Promise<IdSearch> | undefined;

  constructor(layers: readonly ObjectLayer<Loose>[], options: EngineOptions) {
    this.hash = options.hash;
    this.maxTreeDepth = options.maxTreeDepth;
    this.layers = layers;
    this.options = options;
    this.#atHand = new PackedAtHand(layers);
  }

  get atHand(): ObjectsAtHand {
    return this.#atHand;
  }

  protected get closed(): boolean {
    return this.#closed;
  }

  protected set closed(value: boolean) {
    this.#closed = value;
    this.#atHand.close();
  }

  async has(id: ObjectId): Promise<boolean> {
    return (await this.isStored(id)) || asEmptyTree(id, this.hash) !== undefined;
  }

  /** Looks only in the packs that are already open. */
  async hasPacked(id: ObjectId): Promise<boolean> {
    for (const { packs } of this.layers) {
      const found = await packs.find(id);
      await found?.holder.release();
      if (found) return true;
    }
    return false;
  }

  async read(id: ObjectId, allocate?: Allocate): Promise<RawObject | undefined> {
    const lent = this.#atHand.read(rawIdOf(id, this.hash), 0);
    if (lent) return copyObject(lent, allocate);
    const object = await this.search(
      id,
      ({ pack }, offset) => pack.readAt(offset, allocate),
      (loose, id) => loose.read(id, this.options),
    );
    return object ?? asEmptyTree(id, this.hash);
  }

  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    const header =
      this.#atHand.readHeader(rawIdOf(id, this.hash), 0) ??
      (await this.search(
        id,
        ({ pack }, offset) => pack.readHeaderAt(offset),
        (loose, id) => loose.readHeader(id),
      ));
    return header ?? (asEmptyTree(id, this.hash) && { type: "tree", size: 0 });
  }

  async *stream(id: ObjectId): ByteStream {
    // Damage that shows before the first chunk still leaves time to turn to another copy.
    const chunks = await this.search(
      id,
      (holder, offset) => started(streamAndRelease(holder, offset)),
      async (loose, id) => ((await loose.has(id)) ? ifExists(started(loose.stream(id))) : undefined),
    );
    if (chunks) yield* chunks;
    else if (!asEmptyTree(id, this.hash)) throw missingObject(id);
  }

  async findByPrefix(text: string, options: { quick?: boolean } = {}): Promise<ObjectId[]> {
    this.checkOpen();
    return (await this.#ids()).withPrefix(text, options);
  }

  async *list(options: { type?: ObjectType } = {}): AsyncIterable<ObjectId> {
    await this.refresh();
    for (let firstByte = 0; firstByte < 256; firstByte++) {
      this.checkOpen();
      for (const id of await (await this.#ids()).withFirstByte(firstByte)) {
        if (!options.type || (await this.readHeader(id))?.type === options.type) yield id;
      }
      await checkpoint(undefined);
    }
  }

  /** As in git, this counts only what is packed. */
  async estimateCount(): Promise<number> {
    await this.refresh();
    return this.layers.reduce((sum, { packs }) => sum + packs.objectCount, 0);
  }

  async borrowPacks(): Promise<BorrowedPacks> {
    await this.refresh();
    let holders: OpenPack[] = [];
    try {
      for (const { packs } of this.layers) holders = holders.concat(await packs.borrowAwake());
    } catch (error) {
      await releaseAll(holders);
      throw error;
    }
    return {
      packs: holders.map(({ pack }) => pack),
      release: () => releaseAll(holders.splice(0)),
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const { packs } of this.layers) await packs.close();
  }

  protected async isStored(id: ObjectId): Promise<boolean> {
    if (this.#atHand.has(rawIdOf(id, this.hash), 0)) return true;
    const inLoose = async (loose: Loose, id: ObjectId): Promise<true | undefined> =>
      (await loose.has(id)) || undefined;
    return (await this.search(id, async () => true, inLoose)) ?? false;
  }

  protected async refresh(): Promise<void> {
    this.checkOpen();
    for (const { packs } of this.layers) await packs.refresh();
  }

  protected checkOpen(): void {
    if (this.closed) throw new GitError("invalid-argument", "the store or quarantine is closed");
  }

  /** Packs, then loose files, then packs again: a gc may have moved the object from one to the other meanwhile. */
  protected async search<Value>(
    wanted: ObjectId,
    fromPack: FromPack<Value>,
    fromLoose: FromLoose<Loose, Value>,
  ): Promise<Value | undefined> {
    this.checkOpen();
    // The id becomes part of a path.
    const id = parseId(wanted, this.hash);
    const elsewhere = async (failure: unknown): Promise<Value> =>
      (await import("./other-copies.ts")).searchOtherCopies(this.layers, failure, id, fromPack, fromLoose);
    for (const refreshed of [false, true]) {
      for (const { packs } of this.layers) {
        if (refreshed || packs.isStale) await packs.refresh(refreshed ? "afterMiss" : "ifStale");
        const found = await packs.find(id);
        if (!found) continue;
        try {
          return await fromPack(found.holder, found.offset);
        } catch (error) {
          return await elsewhere(inFile(error, found.holder.path));
        } finally {
          const closing = found.holder.release();
          if (closing) await closing;
        }
      }
      for (const { loose } of refreshed ? [] : this.layers) {
        if (!loose) continue;
        const value = await fromLoose(loose, id).catch(elsewhere);
        if (value !== undefined) return value;
      }
    }
    return undefined;
  }

  listLoose(digits: string): Promise<ObjectId[]> {
    return listLoose(this.layers, digits);
  }

  #ids(): Promise<IdSearch> {
    this.#idSearch ??= import("./id-search.ts").then(({ IdSearch }) => new IdSearch(this.layers, this.hash));
    return this.#idSearch;
  }
}

/** The same stream, once its first chunk has been read. */
async function started(stream: ByteStream): Promise<ByteStream> {
  const iterator = stream[Symbol.asyncIterator]();
  const first = await iterator.next();
  return (async function* () {
    try {
      for (let next = first; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  })();
}

async function* streamAndRelease(holder: OpenPack, offset: number): ByteStream {
  holder.retain();
  try {
    yield* holder.pack.streamAt(offset);
  } catch (error) {
    throw inFile(error, holder.path);
  } finally {
    await holder.release();
  }
}
