import { type ByteInput, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import type { IndexedPack } from "@packwire/packfile";
import type { Quarantine, WritePackOptions } from "../objects.ts";
import { LayeredObjects } from "./layered-objects.ts";
import { ObjectBatch } from "./object-batch.ts";
import { type EngineOptions, OpenPack } from "./open-pack.ts";
import { type PackDraft, takeInPack } from "./pack-intake.ts";
import { PackSet } from "./pack-set.ts";
import type { PackStorage, StoredPack } from "./pack-storage.ts";
import { SMALL_FILE, scratchFor } from "./scratch-space.ts";
import { uploadPack } from "./stored-packs.ts";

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
  readonly #uploaded: (StoredPack & { holder: OpenPack })[] = [];
  #finishPublishing: (() => Promise<void>) | undefined;

  constructor(storage: PackStorage, store: PackSet, options: EngineOptions) {
    const [shown, loose] = [new Set<string>(), new ObjectBatch(options.hash)];
    const packs = new PackSet({ list: async () => shown, open: async () => undefined }, options.hash);
    super([{ packs, loose }, { packs: store }], options);
    this.#storage = storage;
    this.#store = store;
    this.#batch = loose;
    this.#shown = shown;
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
    return this.#batch.write(header, content, (id) => this.isStored(id), options?.signal);
  }

  async writePack(input: ByteInput, options: WritePackOptions = {}): Promise<IndexedPack> {
    this.checkOpen();
    return takeInPack(input, await this.#draft(), this.layers, this.options, options);
  }

  async commit(options: { keep?: boolean } = {}): Promise<void> {
    this.checkOpen();
    if (this.#batch.count > 0) await this.writePack(this.#batch.encode());
    // From here on they are not discarded: a publication whose answer is lost may have been made.
    const uploaded = this.#uploaded.splice(0);
    const added = uploaded.map(({ holder: _, ...pack }) => pack);
    if (added.length > 0) {
      this.#finishPublishing = options.keep ? this.#storage.publishWithRefs?.(added) : undefined;
      if (!this.#finishPublishing) await this.#storage.publish(added, []);
    }
    // The local copies become the store's cache of them.
    for (const { name, holder } of uploaded) await this.#store.adopt(name, holder);
    await this.#end();
  }

  async rollback(): Promise<void> {
    const finish = this.#finishPublishing;
    this.#finishPublishing = undefined;
    await this.#end();
    await finish?.();
  }

  async #end(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await this.layers[0]!.packs.close();
    await this.#batch.close();
    // What cannot be removed now is left to a sweep.
    if (this.#uploaded.length > 0)
      await this.#storage.discard(this.#uploaded.map(({ name }) => name)).catch(() => {});
  }

  async #draft(): Promise<PackDraft> {
    const { packs } = this.layers[0]!;
    const [file, key] = [await scratchFor(), crypto.randomUUID()];
    let [source, isAccepted]: [RandomAccessSource, boolean] = [file, false];
    let opened: { holder: OpenPack; index: Uint8Array } | undefined;
    return {
      file,
      show: async (pack) => {
        const index = encodePackIndex(pack);
        if (file.size <= SMALL_FILE) source = toSource(await readRange(file, 0, file.size));
        opened = {
          index,
          holder: await OpenPack.open(`pack-${pack.checksum}.pack`, index, () => source, this.options),
        };
        this.#shown.add(key);
        await packs.adopt(key, opened.holder);
      },
      accept: async () => {
        this.#uploaded.push({
          ...(await uploadPack(this.#storage, source, opened!.index)),
          holder: opened!.holder,
        });
        isAccepted = true;
      },
      end: async () => {
        if (!isAccepted && this.#shown.delete(key)) await packs.refresh();
        if (!opened || source !== file) await file.close();
        await opened?.holder.release();
      },
    };
  }
}
