import {
  ByteReader,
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
import { crc32, inflate } from "@packwire/zlib";
import { readUint24, readUint64, readVarint } from "./fields.ts";
import {
  type Codec,
  INDEX_CODEC,
  type IndexRecord,
  type LogRecord,
  logCodec,
  type RefRecord,
  refCodec,
} from "./records.ts";

interface Block {
  readonly type: number;
  /** Offsets in it count from the start of these, which for the first block is the start of the file. */
  readonly bytes: Uint8Array;
  readonly recordsStart: number;
  /** Where the next block is. */
  readonly next: number;
}

const readerOf = (bytes: Uint8Array): ByteReader => new ByteReader(bytes, "corrupt-ref", "the reftable");
const corrupt = (problem: string): GitError => new GitError("corrupt-ref", `the reftable ${problem}`);
const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** A block's records, from the last restart point whose key is not after `from`. */
function* recordsIn<Item>(
  { bytes, recordsStart }: Block,
  codec: Codec<Item>,
  from: Uint8Array,
): Generator<[key: Uint8Array, item: Item]> {
  const count = (bytes.at(-2)! << 8) | bytes.at(-1)!;
  const end = bytes.length - 2 - 3 * count;
  if (end < recordsStart) throw corrupt("has a block with too many restart points");
  const reader = readerOf(bytes.subarray(0, end));
  const restart = (index: number): number => readUint32(bytes, end + index * 3 - 1) & 0xff_ffff;
  let [low, high] = [0, from.length > 0 ? count : 0];
  while (low < high) {
    const middle = (low + high) >>> 1;
    reader.position = restart(middle) + 1;
    if (compareBytes(reader.bytes(Math.floor(readVarint(reader) / 8)), from) <= 0) low = middle + 1;
    else high = middle;
  }
  reader.position = low > 0 ? restart(low - 1) : recordsStart;
  for (let key: Uint8Array = NOTHING; reader.remaining > 0; ) {
    const [shared, sizeAndKind] = [readVarint(reader), readVarint(reader)];
    if (shared > key.length) throw reader.error("has a malformed key");
    const suffix = reader.bytes(Math.floor(sizeAndKind / 8));
    key = concatBytes([key.subarray(0, shared), suffix]);
    yield [key, codec.read(reader, key, sizeAndKind % 8)];
  }
}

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
  refs(prefix = ""): Iterable<RefRecord> {
    return this.#scan(refCodec(this.hash, this.minUpdateIndex), 0, this.#refIndex, encodeText(prefix));
  }

  get(name: string): RefRecord | undefined {
    const [first] = this.refs(name);
    return first?.name === name ? first : undefined;
  }

  /** One ref's log, newest first, or without a name every log. */
  logs(name?: string): Iterable<LogRecord> {
    return this.#scan(
      logCodec(this.hash),
      this.#logStart,
      this.#logIndex,
      name === undefined ? NOTHING : encodeText(`${name}\0`),
    );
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

  *#scan<Item>(codec: Codec<Item>, start: number, index: number, prefix: Uint8Array): Generator<Item> {
    let block =
      index > 0 && prefix.length > 0 ? this.#seek(index, codec.type, prefix) : this.#block(start, codec.type);
    for (; block; block = this.#block(block.next, codec.type)) {
      for (const [key, item] of recordsIn(block, codec, prefix)) {
        const order = prefix.length === 0 ? 0 : compareBytes(key.subarray(0, prefix.length), prefix);
        if (order > 0) return;
        if (order === 0) yield item;
      }
    }
  }
}
