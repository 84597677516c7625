import {
  compareBytes,
  concatBytes,
  decodeText,
  encodeText,
  equalBytes,
  GitError,
  isGitError,
  readUint32,
} from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import type { NameRange } from "@packwire/refs";
import { exactRange, isInRange, prefixRange } from "@packwire/refs/internal";
import { crc32, inflate } from "@packwire/zlib";
import { type Block, corrupt, NOTHING, readerOf, recordsIn, restartsAround } from "./block.ts";
import { readUint24, readUint64 } from "./fields.ts";
import {
  INDEX_CODEC,
  type IndexRecord,
  type LogRecord,
  logCodec,
  REF_BLOCK,
  type RefRecord,
} from "./records.ts";
import { decodeRefRecords } from "./ref-block.ts";

/** One table, searched in place. Only the blocks that are needed get decoded. */
export class Reftable {
  readonly hash: HashAlgorithm;
  readonly minUpdateIndex: number;
  readonly maxUpdateIndex: number;
  /** Without the footer. */
  readonly #body: Uint8Array;
  readonly #headerSize: number;
  readonly #blockSize: number;
  readonly #refIndex: number;
  readonly #logStart: number;
  readonly #logIndex: number;

  constructor(file: Uint8Array) {
    const reader = readerOf(file);
    if (decodeText(reader.bytes(4)) !== "REFT") throw corrupt("has no signature");
    const version = reader.uint8();
    this.#blockSize = readUint24(reader);
    this.minUpdateIndex = readUint64(reader);
    this.maxUpdateIndex = readUint64(reader);
    const hash = version === 1 ? "sha1" : version === 2 && decodeText(reader.bytes(4));
    if (hash !== "sha1" && hash !== "s256")
      throw new GitError("unsupported", `reftable version ${version} is not supported with this hash`);
    this.hash = hash === "sha1" ? hash : "sha256";
    this.#headerSize = reader.position;
    const footer = file.subarray(-(this.#headerSize + 44));
    this.#body = file.subarray(0, -footer.length);
    const header = file.subarray(0, this.#headerSize);
    if (
      this.#body.length < header.length ||
      !equalBytes(header, footer.subarray(0, header.length)) ||
      crc32(footer.subarray(0, -4)) !== readUint32(footer, footer.length - 4)
    )
      throw corrupt("does not match its footer");
    const positions = readerOf(footer.subarray(header.length));
    [this.#refIndex, , , this.#logStart, this.#logIndex] = Array.from({ length: 5 }, () =>
      readUint64(positions),
    ) as [number, number, number, number, number];
  }

  /** The length of the file. */
  get size(): number {
    return this.#body.length + this.#headerSize + 44;
  }

  /** The records whose names start with `prefix`, in order. */
  *refs(prefix = ""): Iterable<RefRecord> {
    for (const batch of this.scan([prefixRange(prefix)])) yield* batch;
  }

  get(name: string): RefRecord | undefined {
    const [batch] = this.scan([exactRange(name)]);
    return batch?.[0];
  }

  /** The records in some ranges, decoded a block at a time. */
  *scan(ranges: readonly NameRange[]): Iterable<RefRecord[]> {
    for (const range of ranges) {
      const [from, to] = [encodeText(range.from), encodeText(range.to)];
      const holds = ({ name }: RefRecord): boolean => isInRange(name, range);
      let start = from;
      for (const block of this.#blocksFrom(from, REF_BLOCK, 0, this.#refIndex)) {
        const { after, end } = restartsAround(block, to);
        const records = decodeRefRecords(
          block.bytes.subarray(0, after),
          restartsAround(block, start).before,
          this,
        );
        const isInside = records.length > 0 && holds(records[0]!) && holds(records.at(-1)!);
        const batch = isInside ? records : records.filter(holds);
        if (batch.length > 0) yield batch;
        if (after < end) break;
        if (batch.length > 0) start = NOTHING;
      }
    }
  }

  /** One ref's log, newest first, or without a name every log. */
  *logs(name?: string): Iterable<LogRecord> {
    const codec = logCodec(this.hash);
    const prefix = name === undefined ? NOTHING : encodeText(`${name}\0`);
    for (const block of this.#blocksFrom(prefix, codec.type, this.#logStart, this.#logIndex)) {
      for (const [key, item] of recordsIn(block, codec, prefix)) {
        const order = prefix.length === 0 ? 0 : compareBytes(key.subarray(0, prefix.length), prefix);
        if (order > 0) return;
        if (order === 0) yield item;
      }
    }
  }

  /** Undefined where the blocks have ended, or are of another type. */
  #block(position: number, ...types: number[]): Block | undefined {
    const body = this.#body;
    const reader = readerOf(body.subarray(position));
    reader.position = position === 0 ? this.#headerSize : 0;
    const type = reader.remaining > 0 ? reader.uint8() : 0;
    if (!types.includes(type)) return undefined;
    const length = readUint24(reader);
    const recordsStart = reader.position;
    if (length < recordsStart + 2) throw corrupt(`has too short a block at byte ${position}`);
    if (type !== 0x67) {
      reader.position = 0;
      const isPadded = length < this.#blockSize && body[position + length] === 0;
      return {
        type,
        bytes: reader.bytes(length),
        recordsStart,
        next: position + (isPadded ? this.#blockSize : length),
      };
    }
    try {
      const { data, consumed } = inflate(body.subarray(position + recordsStart), { maxSize: length });
      const bytes = concatBytes([body.subarray(position, position + recordsStart), data]);
      if (bytes.length === length)
        return { type, bytes, recordsStart, next: position + recordsStart + consumed };
    } catch (error) {
      if (!isGitError(error)) throw error;
    }
    throw corrupt(`has a damaged log block at byte ${position}`);
  }

  /** The block in which a key would be. The top of an index may be several blocks, and each level points backwards. */
  #seek(index: number, type: number, key: Uint8Array): Block | undefined {
    let position = index;
    let block = this.#block(position, INDEX_CODEC.type);
    while (block?.type === INDEX_CODEC.type) {
      let found: IndexRecord | undefined;
      for (const [last, record] of recordsIn(block, INDEX_CODEC, key)) {
        if (compareBytes(last, key) < 0) continue;
        found = record;
        break;
      }
      if (found && found.position >= Math.min(position, index))
        throw corrupt("has an index that points forwards");
      if (!found && position < index) throw corrupt("has an index that is out of order");
      position = found?.position ?? block.next;
      block = this.#block(position, INDEX_CODEC.type, ...(found ? [type] : []));
    }
    return block;
  }

  /** A section's blocks. With an index, those before the one in which `key` would be are left out. */
  *#blocksFrom(key: Uint8Array, type: number, start: number, index: number): Generator<Block> {
    let block = index > 0 && key.length > 0 ? this.#seek(index, type, key) : this.#block(start, type);
    for (; block; block = this.#block(block.next, type)) yield block;
  }
}
