import { type ByteInput, finishInTurns, type RandomAccessFile, toSource } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { encodingPackIndex } from "@packwire/pack-index/internal";
import type { IndexedPack } from "@packwire/packfile";
import type { Quarantine, WritePackOptions } from "../objects.ts";
import { LayeredObjects } from "./layered-objects.ts";
import { ObjectBatch } from "./object-batch.ts";
import { type EngineOptions, OpenPack } from "./open-pack.ts";
import { type PackDraft, takeInPack } from "./pack-intake.ts";
import { PackSet } from "./pack-set.ts";
import type { PackHold, PackStorage, StoredPack } from "./pack-storage.ts";
import { scratchFor } from "./scratch-space.ts";
import { openStoredPack, uploadPack } from "./stored-packs.ts";

/**
 * Packs are indexed and checked in scratch space. They are uploaded before any ref is locked, and published afterwards.
 * Single objects are gathered into one more.
 */
export class PackedQuarantine extends LayeredObjects implements Quarantine {
  readonly #storage: PackStorage;
  readonly #store: PackSet;
  readonly #batch: ObjectBatch;
  /** What its own layer holds, by names of its own. */
  readonly #shown: Set<string>;
  readonly #uploaded: { pack: StoredPack; file: RandomAccessFile }[] = [];
  /** The scratch files that it still owns. */
  readonly #files = new Set<RandomAccessFile>();
  #hold: PackHold | undefined;
  #finishPublishing: (() => Promise<void>) | undefined;

  constructor(storage: PackStorage, store: PackSet, options: EngineOptions, hold?: PackHold) {
    const [shown, loose] = [new Set<string>(), new ObjectBatch(options.hash)];
    const packs = new PackSet({ list: async () => shown, open: async () => undefined }, options.hash);
    super([{ packs, loose }, { packs: store }], options);
    this.#storage = storage;
    this.#store = store;
    this.#batch = loose;
    this.#shown = shown;
    this.#hold = hold;
  }

  write({ type, content }: RawObject): Promise<ObjectId> {
    return this.writeStream({ type, size: content.length }, content);
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId> {
    this.checkOpen();
    // Under a hold the packs have just been listed, and listing them again for each new object would only spare a copy.
    const isStored = async (id: ObjectId): Promise<boolean> =>
      this.#hold ? (await this.#batch.has(id)) || this.hasPacked(id) : this.isStored(id);
    return this.#batch.write(header, content, isStored, options?.signal);
  }

  async writePack(input: ByteInput, options: WritePackOptions = {}): Promise<IndexedPack> {
    this.checkOpen();
    return takeInPack(input, await this.#draft(options), this.layers, this.options, options);
  }

  async commit(options: { keep?: boolean } = {}): Promise<void> {
    this.checkOpen();
    if (this.#batch.count > 0) await this.writePack(this.#batch.encode());
    await this.#hold?.confirm();
    // From here on they are not discarded: a publication whose answer is lost may have been made.
    const uploaded = this.#uploaded.splice(0);
    const added = uploaded.map(({ pack }) => pack);
    if (added.length > 0) {
      this.#finishPublishing = options.keep ? this.#storage.publishWithRefs?.(added) : undefined;
      if (!this.#finishPublishing) await this.#storage.publish(added);
    }
    for (const { pack, file } of uploaded) await this.#handOver(pack, file);
    await this.#end();
    if (!options.keep) await this.rollback();
  }

  async rollback(): Promise<void> {
    const [finish, hold] = [this.#finishPublishing, this.#hold];
    this.#finishPublishing = this.#hold = undefined;
    try {
      await this.#end();
      await finish?.();
    } finally {
      await hold?.release();
    }
  }

  /** The local copy becomes the store's cache of the pack. */
  async #handOver(pack: StoredPack, file: RandomAccessFile): Promise<void> {
    const holder = await openStoredPack(this.#storage, pack, this.options, file);
    await this.#store.adopt(pack.name, holder);
    await holder.release();
  }

  async #end(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await this.layers[0]!.packs.close();
    await this.#batch.close();
    for (const file of this.#files) await file.close();
    // What cannot be removed now is left to a sweep.
    if (this.#uploaded.length > 0)
      await this.#storage.discard(this.#uploaded.map(({ pack }) => pack.name)).catch(() => {});
  }

  async #draft({ beforeUploading }: WritePackOptions): Promise<PackDraft> {
    const { packs } = this.layers[0]!;
    const [file, key] = [await scratchFor(), crypto.randomUUID()];
    let index: Uint8Array;
    let isAccepted = false;
    return {
      file,
      show: async (pack) => {
        index = await finishInTurns(encodingPackIndex(pack));
        const view = { size: file.size, read: file.read.bind(file), close: async () => {} };
        const holder = await OpenPack.open(
          `pack-${pack.checksum}.pack`,
          toSource(index),
          () => view,
          this.options,
        );
        this.#shown.add(key);
        await packs.adopt(key, holder);
        await holder.release();
      },
      accept: async () => {
        beforeUploading?.();
        this.#uploaded.push({ pack: await uploadPack(this.#storage, file, { index }), file });
        this.#files.add(file);
        isAccepted = true;
      },
      end: async () => {
        if (isAccepted) return;
        if (this.#shown.delete(key)) await packs.refresh();
        await file.close();
      },
    };
  }
}
