import {
  type ByteInput,
  type ByteStream,
  chainBytes,
  GitError,
  MemoryFile,
  type RandomAccessFile,
  type RandomAccessSource,
  toByteStream,
  toSource,
} from "@packwire/bytes";
import { checkpoint } from "@packwire/bytes/internal";
import { createScratchFile } from "@packwire/bytes/node/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import {
  createDigest,
  createObjectHasher,
  type HashAlgorithm,
  idLength,
  type ObjectId,
  readId,
} from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import { encodeEntryHeader, encodePackHeader, type IndexedPack, indexPack } from "@packwire/packfile";
import { checkPackAgainst, type ObjectReader, type Quarantine, type WritePackOptions } from "@packwire/store";
import { checkSameContent, type OpenPack } from "@packwire/store/internal";
import { deflateStream } from "@packwire/zlib";
import type { Database } from "./database.ts";
import { insertFile } from "./files.ts";
import { openPack, type PostgresObjects, type StagedPack } from "./objects.ts";
import { PackReader } from "./pack-reader.ts";

/** A pack of one object. */
async function* packOfOne(header: ObjectHeader, content: ByteInput, hash: HashAlgorithm): ByteStream {
  const hasher = createObjectHasher(header.type, header.size, hash);
  async function* counted(): ByteStream {
    for await (const chunk of toByteStream(content)) {
      hasher.update(chunk);
      yield chunk;
    }
    hasher.finish();
  }
  const digest = createDigest(hash);
  for await (const chunk of chainBytes(
    encodePackHeader(1),
    encodeEntryHeader(header),
    deflateStream(counted()),
  )) {
    digest.update(chunk);
    yield chunk;
  }
  yield digest.finish();
}

/** Uploads a pack and its index in one transaction. */
export function stagePack(database: Database, source: RandomAccessSource, idx: Uint8Array): Promise<string> {
  return database.transaction(async (query) => {
    const file = await insertFile(query, source, toSource(idx));
    await query(
      "insert into packwire.packs (file, size, index_size) values ($1, $2, $3)",
      file,
      source.size,
      idx.length,
    );
    return file;
  });
}

class FixedPacks extends PackReader {
  readonly packs: () => readonly OpenPack[];

  constructor(holder: OpenPack) {
    super(holder.pack.index.hash);
    this.packs = () => [holder];
  }
}

const LARGEST_IN_MEMORY = 64 * 1024;

/** Packs are indexed and checked in a temporary file. They are uploaded before any ref is locked, and linked afterwards. */
export class PostgresQuarantine extends PackReader implements Quarantine {
  readonly #store: PostgresObjects;
  readonly #staged: StagedPack[] = [];
  /** Those, and the one that is being checked. */
  readonly #holders = new Set<OpenPack>();
  #ended = false;

  constructor(store: PostgresObjects) {
    super(store.hash);
    this.#store = store;
  }

  async packs(freshness: "seen" | "missed" | "now"): Promise<readonly OpenPack[]> {
    this.#checkOpen();
    return [...this.#holders, ...(await this.#store.packs(freshness))];
  }

  write({ type, content }: RawObject): Promise<ObjectId> {
    return this.writeStream({ type, size: content.length }, content);
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId> {
    const file = header.size > LARGEST_IN_MEMORY ? await createScratchFile() : new MemoryFile();
    return readId(
      (await this.#take(packOfOne(header, content, this.hash), file, { ...options })).ids,
      0,
      this.hash,
    );
  }

  async writePack(input: ByteInput, options: WritePackOptions = {}): Promise<IndexedPack> {
    return this.#take(input, await createScratchFile(), options);
  }

  async commit(): Promise<void> {
    this.#checkOpen();
    if (this.#staged.length > 0) await this.#store.link(this.#staged);
    this.#staged.length = 0;
    await this.rollback();
  }

  async rollback(): Promise<void> {
    if (this.#ended) return;
    this.#ended = true;
    for (const holder of this.#holders) await holder.release();
    if (this.#staged.length === 0) return;
    // A link whose answer was lost keeps its pack. What cannot be removed now is left to the sweep.
    await this.#store.context.database
      .query(
        "delete from packwire.stored_files where id = any ($1::bigint[])",
        this.#staged.map(({ file }) => file),
      )
      .catch(() => {});
  }

  #checkOpen(): void {
    if (this.#ended) throw new GitError("invalid-argument", "the quarantine is closed");
  }

  async #take(input: ByteInput, file: RandomAccessFile, options: WritePackOptions): Promise<IndexedPack> {
    const { context } = this.#store;
    const { maxObjectSize, maxDeltaDepth } = context.options;
    let holder: OpenPack | undefined;
    try {
      this.#checkOpen();
      const indexed = await indexPack(input, {
        maxObjectSize,
        maxDeltaDepth,
        ...options,
        hash: this.hash,
        file,
        readBase: (id) => this.read(id),
      });
      if (indexed.count === 0) return await file.close().then(() => indexed);
      const idx = encodePackIndex(indexed);
      holder = await openPack(file, idx, context);
      this.#holders.add(holder);
      await this.#compareWithStore(indexed, new FixedPacks(holder), options.signal);
      const pack = await checkPackAgainst(this, indexed, options);
      this.#staged.push({ file: await stagePack(context.database, file, idx), holder });
      return pack;
    } catch (error) {
      if (holder) this.#holders.delete(holder);
      await file.close();
      throw error;
    }
  }

  async #compareWithStore(
    { ids, count, appended, hash }: IndexedPack,
    incoming: ObjectReader,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    if ((await this.#store.estimateCount()) === 0) return;
    for (let entry = 0; entry < count - appended; entry++) {
      const id = readId(ids, entry * idLength(hash), hash);
      if (await this.#store.has(id)) await checkSameContent(id, incoming, this.#store);
      await checkpoint(signal);
    }
  }
}
