import {
  type ByteStream,
  type LruCache,
  peekRange,
  type RandomAccessSource,
  readRange,
  streamRange,
} from "@packwire/bytes";
import { type HashAlgorithm, idFromBytes, idLength, type ObjectId } from "@packwire/oid";
import { createInflater, type Inflater, inflateStream } from "@packwire/zlib";
import type { SharedCache } from "../caches/pack-cache.ts";
import { corruptPack, wrongSize } from "../corruption.ts";
import { type Steps, waitFor } from "../steps.ts";
import { EntryHeaderReader, type EntryType, LONGEST_ENTRY_HEADER } from "./entry-header.ts";
import { PACK_HEADER_SIZE } from "./pack-header.ts";

export interface StoredEntry {
  readonly offset: number;
  readonly type: EntryType;
  readonly size: number;
  readonly dataOffset: number;
  /** A delta's base: an offset, or an id. */
  readonly base: number | ObjectId | undefined;
}

const WINDOW_SIZE = 32 * 1024;

/** Up to this much is allocated on an entry's word. More comes only as the data does. */
const TRUSTED_SIZE = 1024 * 1024;

const SCRATCH_SIZE = 32 * 1024;
let scratch: Uint8Array | undefined;
let smallInflater: Inflater | undefined;

/** Whether these bytes are from `peek`. */
export const isScratch = (bytes: Uint8Array): boolean => bytes.buffer === scratch?.buffer;

/** Reads single entries of a pack by offset, through cached windows. */
export class EntryReader {
  readonly #source: RandomAccessSource;
  readonly #windows: LruCache<number, Uint8Array>;
  readonly #firstKey: number;
  readonly #header: EntryHeaderReader;
  readonly #entriesEnd: number;

  constructor(source: RandomAccessSource, hash: HashAlgorithm, cache: SharedCache) {
    this.#source = source;
    this.#windows = cache.windows;
    this.#firstKey = cache.nextKey;
    cache.nextKey += Math.ceil(source.size / WINDOW_SIZE);
    this.#header = new EntryHeaderReader(hash);
    this.#entriesEnd = source.size - idLength(hash);
  }

  /** Undefined if the bytes there would have to be waited for. */
  entryAt(offset: number, loaded?: Uint8Array): StoredEntry | undefined {
    if (!(Number.isInteger(offset) && offset >= PACK_HEADER_SIZE && offset < this.#entriesEnd)) {
      throw corruptPack("it lies outside the pack");
    }
    const window = loaded ?? this.#peekWindow(offset);
    if (!window) return undefined;
    const header = this.#header;
    if (!header.read(window, offset % WINDOW_SIZE, offset)) throw corruptPack("its header is cut short");
    const { type, size, dataOffset } = header;
    const base =
      type === "ofs-delta"
        ? header.baseOffset
        : type === "ref-delta"
          ? idFromBytes(header.baseId)
          : undefined;
    return { offset, type, size, dataOffset, base };
  }

  async loadEntryAt(offset: number): Promise<StoredEntry> {
    return this.entryAt(offset, await this.#loadWindow(offset))!;
  }

  /** The data of a small entry that lies within one loaded window. It is valid until the next call on any pack. */
  peek({ size, dataOffset }: StoredEntry): Uint8Array | undefined {
    const window = size < SCRATCH_SIZE ? this.#peekWindow(dataOffset) : undefined;
    if (!window) return undefined;
    scratch ??= new Uint8Array(SCRATCH_SIZE);
    smallInflater ??= createInflater();
    smallInflater.reset();
    smallInflater.run(window, dataOffset % WINDOW_SIZE, scratch, 0);
    return smallInflater.done && smallInflater.outputPosition === size
      ? scratch.subarray(0, size)
      : undefined;
  }

  /** The entry's data, or only its first `most` bytes. */
  *inflate({ size, dataOffset }: StoredEntry, most: number = Infinity): Steps<Uint8Array> {
    // One byte to spare shows whether the stream ends where it should.
    const wanted = Math.min(size + 1, most);
    let output = new Uint8Array(Math.min(wanted, TRUSTED_SIZE));
    const inflater = createInflater();
    try {
      for (let offset = dataOffset; !inflater.done && inflater.outputPosition < wanted; ) {
        if (offset > this.#entriesEnd) throw corruptPack("its data is cut short");
        if (inflater.outputPosition === output.length) {
          const grown = new Uint8Array(Math.min(wanted, output.length * 8));
          grown.set(output);
          output = grown;
        }
        const window = this.#peekWindow(offset) ?? (yield* waitFor(() => this.#loadWindow(offset)));
        const start = offset % WINDOW_SIZE;
        inflater.run(window, start, output, inflater.outputPosition);
        offset += inflater.inputPosition - start;
      }
      const filled = inflater.outputPosition;
      if (filled !== Math.min(size, most)) throw wrongSize(size, filled > size ? "more" : filled);
      return output.subarray(0, filled);
    } finally {
      inflater.close();
    }
  }

  /** The entry's data in constant memory. It passes the cache by, which it would only flush. */
  async *stream({ size, dataOffset }: StoredEntry): ByteStream {
    let seen = 0;
    const stored = streamRange(this.#source, dataOffset, this.#entriesEnd);
    for await (const chunk of inflateStream(stored, { trailing: "ignore" })) {
      seen += chunk.length;
      if (seen > size) throw wrongSize(size, "more");
      yield chunk;
    }
    if (seen < size) throw wrongSize(size, seen);
  }

  forget(): void {
    for (let index = 0; index * WINDOW_SIZE < this.#source.size; index++)
      this.#windows.delete(this.#firstKey + index);
  }

  #peekWindow(offset: number): Uint8Array | undefined {
    const start = offset - (offset % WINDOW_SIZE);
    const cached = this.#windows.get(this.#firstKey + start / WINDOW_SIZE);
    if (cached) return cached;
    const window = peekRange(this.#source, start, this.#lengthOfWindow(start));
    return window && this.#keep(start, window);
  }

  async #loadWindow(offset: number): Promise<Uint8Array> {
    const start = offset - (offset % WINDOW_SIZE);
    return this.#keep(start, await readRange(this.#source, start, this.#lengthOfWindow(start)));
  }

  /** Windows overlap by the length of a header, so that one never has to be pieced together. */
  #lengthOfWindow(start: number): number {
    return Math.min(WINDOW_SIZE + LONGEST_ENTRY_HEADER, this.#source.size - start);
  }

  #keep(start: number, window: Uint8Array): Uint8Array {
    this.#windows.set(this.#firstKey + start / WINDOW_SIZE, window, window.length);
    return window;
  }
}
