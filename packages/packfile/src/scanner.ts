import { concatBytes, equalBytes } from "@packwire/bytes";
import {
  createDigest,
  type Digest,
  encodeObjectHeader,
  type HashAlgorithm,
  idFromBytes,
  idLength,
} from "@packwire/oid";
import { crc32, createInflater } from "@packwire/zlib";
import { corruptPack, inEntry, wrongSize } from "./corruption.ts";
import { EntryHeaderReader, type EntryType, isDelta } from "./format/entry-header.ts";
import { decodePackHeader, PACK_HEADER_SIZE } from "./format/pack-header.ts";
import { type ObjectHashing, objectHashing } from "./object-hashing.ts";

/** One object, reused for every entry: copy what is needed after the callback returns. */
export interface ScannedEntry {
  readonly offset: number;
  readonly type: EntryType;
  /** The length of the inflated data: for a delta, of the delta itself. */
  readonly size: number;
  /** Where the zlib stream starts. */
  readonly dataOffset: number;
  /** For an ofs-delta, where its base starts. */
  readonly baseOffset: number;
  /** For a ref-delta, its base's raw id. */
  readonly baseId: Uint8Array;
  /** In `onEntry`: where the next entry starts. */
  readonly end: number;
  /** In `onEntry`: the CRC-32 of the stored bytes. */
  readonly crc32: number;
  /** In `onEntry`, unless this is a delta: the object's raw id. */
  readonly id: Uint8Array;
}

export interface PackScannerOptions {
  hash: HashAlgorithm;
  /** Hashes objects in place of plain SHA-1: `createSha1dc`, to detect collisions. */
  createSha1?: () => Digest;
  onHeader?: (count: number) => void;
  /** Gets an entry's inflated data, in one or more pieces that are valid only during the call. */
  onData?: (chunk: Uint8Array, entry: ScannedEntry) => void;
  /** Called when an entry is complete. */
  onEntry?: (entry: ScannedEntry) => void;
}

class Entry extends EntryHeaderReader implements ScannedEntry {
  end = 0;
  crc32 = 0;
  readonly id: Uint8Array = new Uint8Array(this.baseId.length);
}

const OUTPUT_SIZE = 256 * 1024;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** Walks a pack as its bytes arrive, in constant memory, checking every size and the final checksum. */
export class PackScanner {
  readonly #options: PackScannerOptions;
  readonly #entry: Entry;
  readonly #packDigest: Digest;
  readonly #hashing: ObjectHashing;
  readonly #inflater = createInflater();
  readonly #output = new Uint8Array(OUTPUT_SIZE);
  #state: "pack-header" | "entry-header" | "data" | "trailer" | "done" = "pack-header";
  /** The start of a header or the trailer, when a chunk ended inside it. */
  #held: Uint8Array = NOTHING;
  /** The pack offset of the first byte held, or else of the next one written. */
  #offset = 0;
  #entriesLeft = 0;
  /** Of the current entry: the bytes waiting in `#output`, and those that have already left it. */
  #filled = 0;
  #flushed = 0;
  /** Exists while an object too large for `#output` is being hashed. */
  #objectDigest: Digest | undefined;
  #checksum = "";

  constructor(options: PackScannerOptions) {
    this.#options = options;
    this.#entry = new Entry(options.hash);
    this.#packDigest = createDigest(options.hash);
    this.#hashing = objectHashing(options.hash, options.createSha1);
  }

  /** Whether the whole pack, with its checksum, has been seen. */
  get done(): boolean {
    return this.#state === "done";
  }

  /** Returns how many bytes belonged to the pack: all of them, unless it ended within the chunk. */
  write(chunk: Uint8Array): number {
    if (this.done) return 0;
    const bytes = this.#held.length === 0 ? chunk : concatBytes([this.#held, chunk]);
    const position = this.#scan(bytes);
    this.#packDigest.update(bytes.subarray(0, position));
    this.#offset += position;
    const length = idLength(this.#options.hash);
    if (this.#state !== "trailer" || bytes.length - position < length) {
      this.#held = position === bytes.length ? NOTHING : new Uint8Array(bytes.subarray(position));
      return chunk.length;
    }
    const trailer = bytes.subarray(position, position + length);
    if (!equalBytes(trailer, this.#packDigest.finish())) {
      throw corruptPack(
        `the pack does not match its ${this.#options.hash} checksum at offset ${this.#offset}`,
      );
    }
    this.#checksum = idFromBytes(trailer);
    this.#state = "done";
    this.close();
    return chunk.length - (bytes.length - position - length);
  }

  /** Says that the input has ended. Returns the pack's checksum in hex, or throws if the pack is incomplete. */
  finish(): string {
    this.close();
    if (this.done) return this.#checksum;
    const missing =
      this.#entriesLeft > 0
        ? `${this.#entriesLeft} entries to go`
        : `its ${this.#state === "trailer" ? "checksum" : "header"} incomplete`;
    throw corruptPack(`the pack ends early at offset ${this.#offset + this.#held.length}, with ${missing}`);
  }

  /** Releases the inflater. Needed only when a scan is abandoned. */
  close(): void {
    this.#inflater.close();
  }

  /** Consumes all it can before the trailer, and returns where it stopped. */
  #scan(bytes: Uint8Array): number {
    let position = 0;
    if (this.#state === "pack-header") {
      if (bytes.length < PACK_HEADER_SIZE) return 0;
      this.#entriesLeft = decodePackHeader(bytes);
      this.#state = this.#entriesLeft > 0 ? "entry-header" : "trailer";
      this.#options.onHeader?.(this.#entriesLeft);
      position = PACK_HEADER_SIZE;
    }
    const entry = this.#entry;
    try {
      while (this.#state !== "trailer" && position < bytes.length) {
        const start = position;
        if (this.#state === "entry-header") {
          entry.offset = this.#offset + position;
          if (!entry.read(bytes, position, entry.offset)) break;
          position += entry.dataOffset - entry.offset;
          entry.crc32 = 0;
          this.#state = "data";
        }
        position = this.#inflate(bytes, position);
        entry.crc32 = crc32(bytes.subarray(start, position), entry.crc32);
        if (this.#inflater.done) this.#completeEntry(this.#offset + position);
      }
    } catch (error) {
      throw inEntry(error, entry.offset);
    }
    return position;
  }

  #inflate(bytes: Uint8Array, start: number): number {
    const inflater = this.#inflater;
    for (let position = start; ; position = inflater.inputPosition) {
      inflater.run(bytes, position, this.#output, this.#filled);
      this.#filled = inflater.outputPosition;
      if (this.#flushed + this.#filled > this.#entry.size) throw wrongSize(this.#entry.size, "more");
      if (this.#filled < OUTPUT_SIZE) return inflater.inputPosition;
      this.#flush(false);
    }
  }

  #flush(last: boolean): void {
    const entry = this.#entry;
    const { onData } = this.#options;
    const data = this.#output.subarray(0, this.#filled);
    if (!isDelta(entry.type)) {
      if (last && !this.#objectDigest) {
        this.#hashing.into(entry.type, data, entry.id, 0);
      } else {
        this.#objectDigest ??= this.#hashing.create();
        if (this.#flushed === 0) this.#objectDigest.update(encodeObjectHeader(entry.type, entry.size));
        this.#objectDigest.update(data);
        if (last) entry.id.set(this.#objectDigest.finish());
      }
    }
    if (data.length > 0) onData?.(data, entry);
    this.#flushed += this.#filled;
    this.#filled = 0;
  }

  #completeEntry(end: number): void {
    const entry = this.#entry;
    if (this.#flushed + this.#filled !== entry.size)
      throw wrongSize(entry.size, this.#flushed + this.#filled);
    this.#flush(true);
    this.#flushed = 0;
    this.#objectDigest = undefined;
    this.#inflater.reset();
    this.#state = --this.#entriesLeft > 0 ? "entry-header" : "trailer";
    entry.end = end;
    this.#options.onEntry?.(entry);
  }
}
