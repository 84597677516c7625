import { type ByteStream, limitExceeded } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { crc32 } from "@packwire/zlib";
import { Chunks } from "./chunks.ts";
import { deflateBare, deflateBareStream, Tally } from "./deflated.ts";
import type { ArchiveEntry, ArchiveLabel } from "./entry.ts";
import type { ArchiveOptions } from "./options.ts";
import { ZipRecords } from "./zip-records.ts";

/** A NUL among so many bytes at its start makes a file binary, so that `unzip -a` leaves its line endings. */
const SNIFFED = 8000;

class ZipWriter extends Chunks {
  readonly #records: ZipRecords;
  readonly #level: number | undefined;
  readonly #maxListSize: number;
  /** The central directory, which is all that has to be remembered until the end. */
  readonly #directory = new Chunks();
  #count = 0;

  constructor(time: number, { level, maxZipListSize = 128 * 2 ** 20 }: ArchiveOptions) {
    super();
    this.#records = new ZipRecords(time);
    this.#level = level;
    this.#maxListSize = maxZipListSize;
  }

  addWhole({ path, mode, size, binary }: ArchiveEntry, bytes: Uint8Array): void {
    const mayShrink = size > 0 && mode !== FileMode.symlink && this.#level !== 0;
    const shrunk = mayShrink ? deflateBare(bytes, this.#level) : bytes;
    const deflated = shrunk.length < size;
    const stored = deflated ? shrunk : bytes;
    const [offset, crc] = [this.position, crc32(bytes)];
    const file = { path, mode, size, offset, deflated, streamed: false, crc, storedSize: stored.length };
    const isText = mode !== FileMode.tree && !(binary ?? bytes.subarray(0, SNIFFED).includes(0));
    this.add(this.#records.localHeader(file));
    this.add(stored);
    this.#list(this.#records.centralHeader(file, isText));
  }

  async *addStream({ path, mode, size, binary }: ArchiveEntry, bytes: ByteStream): ByteStream {
    const [offset, deflated] = [this.position, this.#level !== 0];
    const begun = { path, mode, size, offset, deflated, streamed: true, crc: 0, storedSize: 0 };
    this.add(this.#records.localHeader(begun));
    const start = this.position;
    const tally = new Tally();
    let hasNul = false;
    async function* sniffed(): ByteStream {
      for await (const piece of bytes) {
        hasNul ||= tally.size < SNIFFED && piece.subarray(0, SNIFFED - tally.size).includes(0);
        yield piece;
      }
    }
    const content = tally.of(sniffed());
    for await (const piece of deflated ? deflateBareStream(content, this.#level) : content) {
      this.add(piece);
      yield* this.takeReady();
    }
    const file = { ...begun, crc: tally.crc, storedSize: this.position - start };
    this.add(this.#records.descriptor(file));
    this.#list(this.#records.centralHeader(file, !(binary ?? hasNul)));
  }

  finish(comment: string): Uint8Array[] {
    const end = this.#records.end(this.#count, this.position, this.#directory.position, comment);
    return [...this.takeAll(), ...this.#directory.takeAll(), end];
  }

  #list(header: Uint8Array): void {
    this.#directory.add(header);
    this.#count++;
    if (this.#directory.position > this.#maxListSize)
      throw limitExceeded("the zip's list of files", "maxZipListSize", this.#maxListSize);
  }
}

export async function* encodeZip(
  entries: AsyncIterable<ArchiveEntry>,
  { commit, time }: ArchiveLabel,
  options: ArchiveOptions,
): ByteStream {
  const zip = new ZipWriter(time, options);
  for await (const entry of entries) {
    if (entry.bytes instanceof Uint8Array) zip.addWhole(entry, entry.bytes);
    else yield* zip.addStream(entry, entry.bytes);
    if (zip.isReady) yield* zip.takeReady();
  }
  yield* zip.finish(commit ?? "");
}
