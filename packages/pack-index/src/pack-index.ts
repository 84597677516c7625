import {
  equalBytes,
  LruCache,
  peekRange,
  type RandomAccessSource,
  readRange,
  readUint32,
  streamRange,
  toSource,
} from "@packwire/bytes";
import {
  compareIdAt,
  createDigest,
  firstByte,
  type HashAlgorithm,
  idLength,
  idToBytes,
  type ObjectId,
  parseIdPrefix,
  readId,
} from "@packwire/oid";
import { corruptIndex, decodeLayout, LARGE_OFFSET_FLAG, type Layout, V2_HEADER_SIZE } from "./layout.ts";
import { findRawRow, type SortedIds } from "./sorted-ids.ts";

export interface PackIndexEntry {
  readonly id: ObjectId;
  /** Where the object's entry starts in the pack. */
  readonly offset: number;
  /** Of the entry's stored bytes. Version 1 has none. */
  readonly crc32: number | undefined;
}

export interface PackIndexOptions {
  hash: HashAlgorithm;
  /** How many bytes of the index to keep in memory. Default: 64 MiB. */
  cacheSize?: number;
}

/** The ids that share a first byte, and their offsets. */
interface Bucket extends SortedIds {
  readonly count: number;
  readonly offsets: Uint8Array;
}

/** A reader for any file that has an index's tables where `layout` says. */
export let indexOver: (
  source: RandomAccessSource,
  layout: Layout,
  packChecksum: string,
  options: PackIndexOptions,
) => PackIndex;

/** Reads a version 1 or 2 index, a fanout bucket at a time as lookups need them. */
export class PackIndex {
  readonly hash: HashAlgorithm;
  readonly version: 1 | 2;
  readonly count: number;
  /** The checksum that ends the pack, in hex. */
  readonly packChecksum: string;
  readonly #source: RandomAccessSource;
  readonly #layout: Layout;
  readonly #buckets: LruCache<number, Bucket>;
  /** The distances from one id to the next, and from one offset to the next, within a bucket. */
  readonly #idStride: number;
  readonly #offsetStride: number;

  private constructor(
    source: RandomAccessSource,
    layout: Layout,
    packChecksum: string,
    options: PackIndexOptions,
  ) {
    this.hash = options.hash;
    this.version = layout.version;
    this.count = layout.count;
    this.packChecksum = packChecksum;
    this.#source = source;
    this.#layout = layout;
    this.#buckets = new LruCache(options.cacheSize ?? 64 * 2 ** 20);
    this.#idStride = idLength(this.hash) + (this.version === 1 ? 4 : 0);
    this.#offsetStride = this.version === 1 ? this.#idStride : 4;
  }

  static {
    indexOver = (...parts) => new PackIndex(...parts);
  }

  /** Reads only the fanout and the trailer. The index owns the source from here on, and closes it on failure. */
  static async open(input: Uint8Array | RandomAccessSource, options: PackIndexOptions): Promise<PackIndex> {
    const source = toSource(input);
    try {
      const { hash } = options;
      const layout = decodeLayout(
        await readRange(source, 0, Math.min(source.size, V2_HEADER_SIZE)),
        source.size,
        hash,
      );
      const checksum = await readRange(source, layout.trailer, idLength(hash));
      return new PackIndex(source, layout, readId(checksum, 0, hash), options);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  /** Where an object starts in the pack. */
  async findOffset(id: ObjectId): Promise<number | undefined> {
    const bucket = this.#buckets.get(firstByte(id)) ?? (await this.#load(firstByte(id)));
    const index = this.#indexOf(bucket, id);
    return index < 0 ? undefined : this.#offset(bucket, index);
  }

  /** `findOffset` for the raw id at `bytes[at]`, with no waiting: -1 if it is absent, and undefined if that takes a wait. */
  peekOffset(bytes: Uint8Array, at: number): number | undefined {
    const bucket = this.#buckets.get(bytes[at]!) ?? this.#peekBucket(bytes[at]!);
    if (!bucket) return undefined;
    const row = findRawRow(bucket, 0, bucket.count, bytes, at);
    if (row < 0) return -1;
    const offset = readUint32(bucket.offsets, row * this.#offsetStride);
    if (this.version === 1 || offset < LARGE_OFFSET_FLAG) return offset;
    const position = this.#placeOfLarge(offset);
    const large = peekRange(this.#source, position, 8);
    return large && decodeLargeOffset(large, position);
  }

  /** `findOffset`, with the CRC too. */
  async find(id: ObjectId): Promise<PackIndexEntry | undefined> {
    const bucket = await this.#bucket(firstByte(id));
    const index = this.#indexOf(bucket, id);
    if (index < 0) return undefined;
    const crcs = await this.#crcs(this.#layout.bucketStarts[firstByte(id)]! + index, 1);
    return { id, offset: await this.#offset(bucket, index), crc32: crcs && readUint32(crcs, 0) };
  }

  /** The ids that start with four or more hex digits, in order. */
  async findByPrefix(prefix: string): Promise<ObjectId[]> {
    const digits = parseIdPrefix(prefix, this.hash);
    const lowest = digits.padEnd(idLength(this.hash) * 2, "0") as ObjectId;
    const bucket = await this.#bucket(firstByte(lowest));
    const found: ObjectId[] = [];
    for (let index = this.#lowerBound(bucket, lowest); index < bucket.count; index++) {
      const id = readId(bucket.ids, index * this.#idStride, this.hash);
      if (!id.startsWith(digits)) break;
      if (id !== found.at(-1)) found.push(id);
    }
    return found;
  }

  /** Every entry, in order of id. With `firstByte`, only those whose id starts with it. */
  async *entries(options: { firstByte?: number } = {}): AsyncIterable<PackIndexEntry> {
    for (let byte = options.firstByte ?? 0; byte <= (options.firstByte ?? 255); byte++) {
      const bucket = await this.#bucket(byte);
      const crcs = await this.#crcs(this.#layout.bucketStarts[byte]!, bucket.count);
      for (let index = 0; index < bucket.count; index++) {
        const id = readId(bucket.ids, index * this.#idStride, this.hash);
        yield { id, offset: await this.#offset(bucket, index), crc32: crcs && readUint32(crcs, index * 4) };
      }
    }
  }

  /** The whole index as parallel arrays, in order of id. Version 1 has no CRCs. */
  async readAll(): Promise<{ ids: Uint8Array; offsets: Float64Array; crcs: Uint32Array | undefined }> {
    const { count } = this;
    const length = idLength(this.hash);
    const all = await this.#rows(0, count);
    const stored = await this.#crcs(0, count);
    const ids = this.version === 1 ? new Uint8Array(count * length) : all.ids;
    const offsets = new Float64Array(count);
    const crcs = stored && new Uint32Array(count);
    for (let index = 0; index < count; index++) {
      const offset = this.#offset(all, index);
      offsets[index] = typeof offset === "number" ? offset : await offset;
      if (crcs) crcs[index] = readUint32(stored, index * 4);
      else ids.set(all.ids.subarray(index * this.#idStride, index * this.#idStride + length), index * length);
    }
    return { ids, offsets, crcs };
  }

  /** Reads the whole index, and checks its checksum and that each id is where a lookup would find it. */
  async verify(): Promise<void> {
    const length = idLength(this.hash);
    const end = this.#source.size - length;
    const digest = createDigest(this.hash);
    for await (const chunk of streamRange(this.#source, 0, end)) digest.update(chunk);
    if (!equalBytes(digest.finish(), await readRange(this.#source, end, length))) {
      throw corruptIndex("does not match its checksum");
    }
    let previous = "";
    for (let byte = 0; byte < 256; byte++) {
      for await (const { id } of this.entries({ firstByte: byte })) {
        if (id < previous || firstByte(id) !== byte) throw corruptIndex(`lists ${id} out of order`);
        previous = id;
      }
    }
  }

  close(): Promise<void> {
    return this.#source.close();
  }

  async #bucket(byte: number): Promise<Bucket> {
    return this.#buckets.get(byte) ?? this.#load(byte);
  }

  async #load(byte: number): Promise<Bucket> {
    const { bucketStarts } = this.#layout;
    return this.#keep(
      byte,
      await this.#rows(bucketStarts[byte]!, bucketStarts[byte + 1]! - bucketStarts[byte]!),
    );
  }

  #peekBucket(byte: number): Bucket | undefined {
    const { bucketStarts } = this.#layout;
    const count = bucketStarts[byte + 1]! - bucketStarts[byte]!;
    const tables = this.#rangesOf(bucketStarts[byte]!, count).map((range) =>
      peekRange(this.#source, ...range),
    );
    return tables.every((table) => table !== undefined)
      ? this.#keep(byte, this.#bucketOf(count, tables))
      : undefined;
  }

  #keep(byte: number, bucket: Bucket): Bucket {
    this.#buckets.set(byte, bucket, bucket.count * (bucket.idLength + 4));
    return bucket;
  }

  async #rows(first: number, count: number): Promise<Bucket> {
    const tables = this.#rangesOf(first, count).map((range) => readRange(this.#source, ...range));
    return this.#bucketOf(count, await Promise.all(tables));
  }

  /** Where some rows' ids lie, and their offsets if those are apart. */
  #rangesOf(first: number, count: number): [position: number, length: number][] {
    const ids: [number, number] = [this.#layout.ids + first * this.#idStride, count * this.#idStride];
    return this.version === 1 ? [ids] : [ids, [this.#layout.offsets + first * 4, count * 4]];
  }

  #bucketOf(count: number, [rows, offsets]: readonly Uint8Array[]): Bucket {
    const ids = offsets ? rows! : rows!.subarray(4);
    return { count, ids, offsets: offsets ?? rows!, stride: this.#idStride, idLength: idLength(this.hash) };
  }

  async #crcs(first: number, count: number): Promise<Uint8Array | undefined> {
    return this.version === 1 ? undefined : readRange(this.#source, this.#layout.crcs + first * 4, count * 4);
  }

  #lowerBound({ ids, count }: Bucket, id: ObjectId): number {
    let low = 0;
    let high = count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareIdAt(id, ids, middle * this.#idStride) > 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #indexOf(bucket: Bucket, id: ObjectId): number {
    return id.length === bucket.idLength * 2 ? findRawRow(bucket, 0, bucket.count, idToBytes(id), 0) : -1;
  }

  #offset({ offsets }: Bucket, index: number): number | Promise<number> {
    const offset = readUint32(offsets, index * this.#offsetStride);
    return this.version === 1 || offset < LARGE_OFFSET_FLAG
      ? offset
      : this.#largeOffset(this.#placeOfLarge(offset));
  }

  async #largeOffset(position: number): Promise<number> {
    return decodeLargeOffset(await readRange(this.#source, position, 8), position);
  }

  #placeOfLarge(flagged: number): number {
    const slot = flagged - LARGE_OFFSET_FLAG;
    const position = this.#layout.largeOffsets + slot * 8;
    if (position >= this.#layout.trailer)
      throw corruptIndex(`refers to 64-bit offset ${slot}, which it lacks`);
    return position;
  }
}

function decodeLargeOffset(bytes: Uint8Array, position: number): number {
  const offset = readUint32(bytes, 0) * 2 ** 32 + readUint32(bytes, 4);
  if (!Number.isSafeInteger(offset)) throw corruptIndex(`has an impossible offset at byte ${position}`);
  return offset;
}
