import { type ByteStream, GitError, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { idFromBytes, idLength, idToBytes, type ObjectId, type ObjectType } from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import type { BaseCache, CachedObject, Shelf } from "./caches/base-cache.ts";
import { contentsOf, PackCache } from "./caches/pack-cache.ts";
import { allocateSmall, copyObject } from "./caches/slab.ts";
import { corruptPack, inEntry } from "./corruption.ts";
import { declaredResultSize, LONGEST_DELTA_HEADER, resultSize, runDelta } from "./delta/apply.ts";
import { EntryReader, isScratch, type StoredEntry } from "./format/entry-reader.ts";
import { decodePackHeader, PACK_HEADER_SIZE } from "./format/pack-header.ts";
import { checkDepth, checkSize, type PackLimits, withDefaults } from "./limits.ts";
import { runNow, runWaiting, type Steps, waitFor } from "./steps.ts";

export interface PackOptions extends PackLimits {
  /** Share one between packs to bound their memory together. */
  cache?: PackCache;
}

/** Whole objects up to this size are streamed as one chunk. */
const LARGEST_SINGLE_CHUNK = 1024 * 1024;

/** Gives the memory for an object's content, so that a hot loop can reuse its own. */
export type Allocate = (size: number) => Uint8Array;

/** Random access to the objects of an indexed pack. What it returns belongs to the caller. */
export class Pack {
  readonly index: PackIndex;
  /** The stored bytes. */
  readonly source: RandomAccessSource;
  readonly #entries: EntryReader;
  readonly #bases: BaseCache;
  readonly #shelf: Shelf = new Map();
  readonly #limits: Required<PackLimits>;

  private constructor(source: RandomAccessSource, index: PackIndex, options: PackOptions) {
    const cache = contentsOf(options.cache ?? new PackCache());
    this.index = index;
    this.source = source;
    this.#entries = new EntryReader(source, index.hash, cache);
    this.#bases = cache.bases;
    this.#limits = withDefaults(options);
  }

  /** Checks that the two belong together. The pack owns the source from here on; the index stays the caller's. */
  static async open(
    input: Uint8Array | RandomAccessSource,
    index: PackIndex,
    options: PackOptions = {},
  ): Promise<Pack> {
    const source = toSource(input);
    try {
      const length = idLength(index.hash);
      if (source.size < PACK_HEADER_SIZE + length)
        throw corruptPack(`the pack is too short, at ${source.size} bytes`);
      const count = decodePackHeader(await readRange(source, 0, PACK_HEADER_SIZE));
      const checksum = idFromBytes(await readRange(source, source.size - length, length));
      if (count !== index.count || checksum !== index.packChecksum) {
        throw corruptPack(`the pack does not match its index, which is for ${index.packChecksum}`);
      }
      return new Pack(source, index, options);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  async read(id: ObjectId): Promise<RawObject | undefined> {
    const offset = await this.index.findOffset(id);
    return offset === undefined ? undefined : this.readAt(offset);
  }

  /** The type and size, without inflating more than the first bytes of one delta. */
  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    const offset = await this.index.findOffset(id);
    return offset === undefined ? undefined : this.readHeaderAt(offset);
  }

  /** An object's content. One that is not a delta takes constant memory, and has no size limit. */
  async *stream(id: ObjectId): ByteStream {
    const offset = await this.index.findOffset(id);
    if (offset === undefined) throw new GitError("missing-object", `the pack does not hold ${id}`);
    yield* this.streamAt(offset);
  }

  /** `read` for an offset from the index. */
  async readAt(offset: number, allocate: Allocate = allocateSmall): Promise<RawObject> {
    try {
      return await runWaiting(this.#read(offset), (object) =>
        isLent(object) ? copyObject(object, allocate) : object,
      );
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /**
   * `readAt` with no waiting: undefined if the source cannot do that. The content is on loan. It
   * must not be changed, and is good only until the next read from any pack.
   */
  peekAt(offset: number): RawObject | undefined {
    try {
      return this.#shelf.get(offset) ?? runNow(this.#read(offset));
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /** `readHeader` for an offset from the index. */
  async readHeaderAt(offset: number): Promise<ObjectHeader> {
    try {
      return await runWaiting(this.#readHeader(offset), (header) => header);
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /** `readHeaderAt` with no waiting. */
  peekHeaderAt(offset: number): ObjectHeader | undefined {
    try {
      return runNow(this.#readHeader(offset));
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /** `stream` for an offset from the index. */
  async *streamAt(offset: number): ByteStream {
    try {
      const entry = this.#entries.entryAt(offset) ?? (await this.#entries.loadEntryAt(offset));
      const large = Math.min(LARGEST_SINGLE_CHUNK, this.#limits.maxObjectSize);
      if (entry.base === undefined && entry.size > large) return yield* this.#entries.stream(entry);
    } catch (error) {
      throw inEntry(error, offset);
    }
    yield (await this.readAt(offset)).content;
  }

  close(): Promise<void> {
    this.#bases.clear(this.#shelf);
    this.#entries.forget();
    return this.source.close();
  }

  *#readHeader(offset: number): Steps<ObjectHeader> {
    const deltas: StoredEntry[] = [];
    const bottom = yield* this.#followChain(offset, deltas);
    const type = bottom.type as ObjectType;
    if (!deltas[0]) return { type, size: "content" in bottom ? bottom.content.length : bottom.size };
    return { type, size: declaredResultSize(yield* this.#entries.inflate(deltas[0], LONGEST_DELTA_HEADER)) };
  }

  /** Adds a chain's deltas to `deltas`, newest first, and returns what they rest on: a cached object, or a whole entry. */
  *#followChain(start: number, deltas: StoredEntry[]): Steps<CachedObject | StoredEntry> {
    // An ofs-delta always points backwards, so any cycle passes through a ref-delta.
    let visited: Set<number> | undefined;
    for (let offset = start; ; ) {
      const cached = this.#shelf.get(offset);
      if (cached) return cached;
      const entry = this.#entries.entryAt(offset) ?? (yield* this.#loadEntry(offset));
      if (entry.base === undefined) return entry;
      checkDepth(deltas.push(entry), this.#limits);
      if (typeof entry.base === "number") {
        offset = entry.base;
        continue;
      }
      offset = yield* this.#findBase(entry.base);
      visited ??= new Set();
      if (visited.has(offset)) throw corruptPack(`its deltas form a cycle through ${entry.base}`);
      visited.add(offset);
    }
  }

  #loadEntry(offset: number): Steps<StoredEntry> {
    return waitFor(() => this.#entries.loadEntryAt(offset));
  }

  *#findBase(id: ObjectId): Steps<number> {
    const offset =
      this.index.peekOffset(idToBytes(id), 0) ?? (yield* waitFor(() => this.index.findOffset(id)));
    if (offset === undefined || offset < 0) throw corruptPack(`its delta base ${id} is not in the pack`);
    return offset;
  }

  /** What is built is also cached, since the next version of a file or a directory is likely to rest on it. */
  *#read(offset: number): Steps<RawObject> {
    const deltas: StoredEntry[] = [];
    const bottom = yield* this.#followChain(offset, deltas);
    const type = bottom.type as ObjectType;
    const bases = this.#bases;
    let built: CachedObject;
    if ("segment" in bottom) built = bottom;
    else {
      checkSize(bottom.size, this.#limits);
      const content = this.#entries.peek(bottom) ?? (yield* this.#entries.inflate(bottom));
      if (deltas.length === 0 && type !== "tree") return { type, content };
      built = bases.reserve(type, content.length);
      built.content.set(content);
      bases.add(this.#shelf, bottom.offset, built);
    }
    built.segment.pins++;
    try {
      for (let index = deltas.length - 1; index >= 0; index--) {
        const entry = deltas[index]!;
        checkSize(entry.size, this.#limits);
        const delta = this.#entries.peek(entry) ?? (yield* this.#entries.inflate(entry));
        const result = bases.reserve(type, resultSize(built.content, delta, this.#limits));
        runDelta(built.content, delta, result.content);
        bases.add(this.#shelf, entry.offset, result);
        built.segment.pins--;
        result.segment.pins++;
        built = result;
      }
      return built;
    } finally {
      built.segment.pins--;
    }
  }
}

function isLent(object: RawObject): boolean {
  return "segment" in object || isScratch(object.content);
}
