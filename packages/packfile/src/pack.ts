import { type ByteStream, GitError, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { idFromBytes, idLength, type ObjectId, type ObjectType } from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import type { BaseCache, CachedObject } from "./caches/base-cache.ts";
import { contentsOf, PackCache } from "./caches/pack-cache.ts";
import { allocateSmall } from "./caches/slab.ts";
import { corruptPack, inEntry } from "./corruption.ts";
import { declaredResultSize, LONGEST_DELTA_HEADER, resultSize, runDelta } from "./delta/apply.ts";
import { EntryReader, type StoredEntry } from "./format/entry-reader.ts";
import { decodePackHeader, PACK_HEADER_SIZE } from "./format/pack-header.ts";
import { checkDepth, checkSize, type PackLimits, withDefaults } from "./limits.ts";

export interface PackOptions extends PackLimits {
  /** Share one between packs to bound their memory together. */
  cache?: PackCache;
}

/** A chain of deltas, newest first, and what it rests on: a cached object, whose segment it has pinned, or a whole entry. */
interface Chain {
  readonly deltas: StoredEntry[];
  readonly bottom: CachedObject | StoredEntry;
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
  readonly #firstKey: number;
  readonly #limits: Required<PackLimits>;

  private constructor(source: RandomAccessSource, index: PackIndex, options: PackOptions) {
    const cache = contentsOf(options.cache ?? new PackCache());
    this.index = index;
    this.source = source;
    this.#firstKey = cache.nextKey;
    cache.nextKey += source.size;
    this.#entries = new EntryReader(source, index.hash, cache.windows, this.#firstKey);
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
      return await this.#build(await this.#chainAt(offset), allocate);
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /** `readHeader` for an offset from the index. */
  async readHeaderAt(offset: number): Promise<ObjectHeader> {
    try {
      const { deltas, bottom } = await this.#chainAt(offset);
      const type = bottom.type as ObjectType;
      if ("segment" in bottom) bottom.segment.pins--;
      if (!deltas[0]) return { type, size: "content" in bottom ? bottom.content.length : bottom.size };
      return { type, size: declaredResultSize(await this.#entries.inflate(deltas[0], LONGEST_DELTA_HEADER)) };
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  /** `stream` for an offset from the index. */
  async *streamAt(offset: number): ByteStream {
    try {
      const chain = await this.#chainAt(offset);
      const { deltas, bottom } = chain;
      const large = Math.min(LARGEST_SINGLE_CHUNK, this.#limits.maxObjectSize);
      if (deltas.length === 0 && "size" in bottom && bottom.size > large) yield* this.#entries.stream(bottom);
      else yield (await this.#build(chain, allocateSmall)).content;
    } catch (error) {
      throw inEntry(error, offset);
    }
  }

  close(): Promise<void> {
    return this.source.close();
  }

  async #chainAt(start: number): Promise<Chain> {
    const deltas: StoredEntry[] = [];
    // An ofs-delta always points backwards, so any cycle passes through a ref-delta.
    let visited: Set<number> | undefined;
    for (let offset = start; ; ) {
      const cached = this.#bases.get(this.#firstKey + offset);
      if (cached) {
        cached.segment.pins++;
        return { deltas, bottom: cached };
      }
      const entry = this.#entries.entryAt(offset) ?? (await this.#entries.loadEntryAt(offset));
      if (entry.base === undefined) return { deltas, bottom: entry };
      checkDepth(deltas.push(entry), this.#limits);
      if (typeof entry.base === "number") {
        offset = entry.base;
        continue;
      }
      const found = await this.index.findOffset(entry.base);
      if (found === undefined) throw corruptPack(`its delta base ${entry.base} is not in the pack`);
      visited ??= new Set();
      if (visited.has(found)) throw corruptPack(`its deltas form a cycle through ${entry.base}`);
      visited.add(found);
      offset = found;
    }
  }

  /** What is built is also cached, since the next version of a file or a directory is likely to rest on it. */
  async #build({ deltas, bottom }: Chain, allocate: Allocate): Promise<RawObject> {
    const type = bottom.type as ObjectType;
    const bases = this.#bases;
    let built = "segment" in bottom ? bottom : undefined;
    if (!("segment" in bottom)) {
      checkSize(bottom.size, this.#limits);
      const small = this.#entries.peek(bottom);
      const content = small ?? (await this.#inflate(bottom));
      if (deltas.length === 0 && type !== "tree")
        return { type, content: small ? copyWith(allocate, small) : content };
      built = bases.reserve(type, content.length);
      built.content.set(content);
      built.segment.pins++;
      bases.add(this.#firstKey + bottom.offset, built);
    }
    try {
      for (let index = deltas.length - 1; index >= 0; index--) {
        const entry = deltas[index]!;
        const delta = this.#entries.peek(entry) ?? (await this.#inflate(entry));
        const result = bases.reserve(type, resultSize(built!.content, delta, this.#limits));
        runDelta(built!.content, delta, result.content);
        bases.add(this.#firstKey + entry.offset, result);
        built!.segment.pins--;
        result.segment.pins++;
        built = result;
      }
      return { type, content: copyWith(allocate, built!.content) };
    } finally {
      built!.segment.pins--;
    }
  }

  #inflate(entry: StoredEntry): Promise<Uint8Array> {
    checkSize(entry.size, this.#limits);
    return this.#entries.inflate(entry);
  }
}

function copyWith(allocate: Allocate, bytes: Uint8Array): Uint8Array {
  const copy = allocate(bytes.length);
  copy.set(bytes);
  return copy;
}
