import {
  type ByteInput,
  type ByteStream,
  checkpoint,
  collectBytes,
  limitExceeded,
  type RandomAccessFile,
  readRange,
  streamRange,
  toByteStream,
} from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { createDigest, createObjectHasher, type HashAlgorithm, type ObjectId } from "@packwire/oid";
import { encodeEntryHeader, encodePackHeader } from "@packwire/packfile";
import { deflateStream } from "@packwire/zlib";
import type { LooseReader } from "./object-layer.ts";
import { SMALL_FILE, scratchFor } from "./scratch-space.ts";

interface Entry extends ObjectHeader {
  readonly start: number;
}

/** Objects that are written one by one, and wait in scratch space to become one pack. */
export class ObjectBatch implements LooseReader {
  readonly #hash: HashAlgorithm;
  readonly #entries = new Map<ObjectId, Entry>();
  #file: RandomAccessFile | undefined;
  #isLarge = false;
  #end = 0;
  #lastWrite: Promise<unknown> = Promise.resolve();

  constructor(hash: HashAlgorithm) {
    this.#hash = hash;
  }

  get count(): number {
    return this.#entries.size;
  }

  async has(id: ObjectId): Promise<boolean> {
    return this.#entries.has(id);
  }

  async read(
    id: ObjectId,
    { maxObjectSize = 2 ** 30 }: { maxObjectSize?: number },
  ): Promise<RawObject | undefined> {
    const entry = this.#entries.get(id);
    if (entry && entry.size > maxObjectSize)
      throw limitExceeded(`the object ${id}`, "maxObjectSize", maxObjectSize);
    return entry && { type: entry.type, content: await readRange(this.#file!, entry.start, entry.size) };
  }

  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    const entry = this.#entries.get(id);
    return entry && { type: entry.type, size: entry.size };
  }

  stream(id: ObjectId): ByteStream {
    const { start, size } = this.#entries.get(id)!;
    return streamRange(this.#file!, start, start + size);
  }

  async list(digits: string): Promise<ObjectId[]> {
    return [...this.#entries.keys()].filter((id) => id.startsWith(digits));
  }

  /** Writes take turns. An object that `isStored` owns up to is not added. */
  write(
    header: ObjectHeader,
    content: ByteInput,
    isStored: (id: ObjectId) => Promise<boolean>,
    signal?: AbortSignal,
  ): Promise<ObjectId> {
    const written = this.#lastWrite.then(async () => {
      const hasher = createObjectHasher(header.type, header.size, this.#hash);
      const file = await this.#roomFor(header.size);
      let position = this.#end;
      for await (const chunk of toByteStream(content)) {
        hasher.update(chunk);
        await file.write(chunk, position);
        position += chunk.length;
        await checkpoint(signal);
      }
      const id = hasher.finish();
      if (await isStored(id)) return id;
      this.#entries.set(id, { type: header.type, size: header.size, start: this.#end });
      this.#end = position;
      return id;
    });
    this.#lastWrite = written.catch(() => {});
    return written;
  }

  /** A pack of them all, with no deltas. */
  async *encode(): ByteStream {
    const digest = createDigest(this.#hash);
    for await (const chunk of this.#encodeEntries()) {
      digest.update(chunk);
      yield chunk;
    }
    yield digest.finish();
  }

  async close(): Promise<void> {
    await this.#lastWrite;
    await this.#file?.close();
  }

  async *#encodeEntries(): ByteStream {
    yield encodePackHeader(this.count);
    for (const [id, entry] of this.#entries) {
      yield encodeEntryHeader(entry);
      yield* deflateStream(this.stream(id));
    }
  }

  /** It starts in memory, and moves once it is no longer small. */
  async #roomFor(size: number): Promise<RandomAccessFile> {
    const [old, needed] = [this.#file, this.#end + size];
    if (old && (needed <= SMALL_FILE || this.#isLarge)) return old;
    const file = await scratchFor(needed);
    if (old) await file.write(await collectBytes(streamRange(old, 0, this.#end)));
    this.#isLarge = needed > SMALL_FILE;
    this.#file = file;
    return file;
  }
}
