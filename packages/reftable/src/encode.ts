import { compareBytes, decodeText, encodeText, equalBytes, GitError, quote } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { crc32, deflate } from "@packwire/zlib";
import { FieldWriter } from "./fields.ts";
import {
  type Encoder,
  INDEX_CODEC,
  type IndexRecord,
  type LogRecord,
  logCodec,
  type RefRecord,
  refEncoder,
} from "./records.ts";

export interface ReftableContent {
  /** The range of the transactions that it holds. */
  readonly minUpdateIndex: number;
  readonly maxUpdateIndex: number;
  /** In any order. */
  readonly refs: readonly RefRecord[];
  readonly logs: readonly LogRecord[];
}

const RESTART_INTERVAL = 16;
const LARGEST_BLOCK = 2 ** 24 - 1;

function encodeHeader(
  { minUpdateIndex, maxUpdateIndex }: ReftableContent,
  hash: HashAlgorithm,
  blockSize: number,
): Uint8Array {
  const writer = new FieldWriter()
    .raw(encodeText("REFT"))
    .uint(hash === "sha1" ? 1 : 2, 1)
    .uint(blockSize, 3);
  return writer
    .uint(minUpdateIndex, 8)
    .uint(maxUpdateIndex, 8)
    .raw(encodeText(hash === "sha1" ? "" : "s256")).bytes;
}

/** Lays blocks end to end, of which the first holds the file's header too. */
class TableWriter {
  readonly file = new FieldWriter();
  readonly #header: Uint8Array;
  readonly #blockSize: number;
  /** What the last block needs to be aligned. It is written only if another block follows. */
  #padding = 0;

  constructor(header: Uint8Array, blockSize: number) {
    this.#header = header;
    this.#blockSize = blockSize;
  }

  /** Writes blocks, and an index if there are more than `mostUnindexed`. Undefined if some record does not fit a block. */
  section<Item>(
    codec: Encoder<Item>,
    items: readonly Item[],
    mostUnindexed: number,
  ): { start: number; index: number } | undefined {
    let level = this.#blocks(codec, items);
    const section = { start: level?.[0]?.position ?? 0, index: 0 };
    for (let most = mostUnindexed; level && level.length > most; most = 1) {
      const above: IndexRecord[] | undefined = this.#blocks(INDEX_CODEC, level);
      level = above && above.length < level.length ? above : undefined;
      section.index = level?.[0]?.position ?? 0;
    }
    return level && section;
  }

  #blocks<Item>(codec: Encoder<Item>, items: readonly Item[]): IndexRecord[] | undefined {
    const sorted = items
      .map((item) => ({ item, key: codec.keyOf(item) }))
      .sort((a, b) => compareBytes(a.key, b.key));
    const blocks: IndexRecord[] = [];
    const block = new FieldWriter();
    for (let next = 0; next < sorted.length; ) {
      const position = this.file.raw(new Uint8Array(this.#padding)).length;
      block.length = 0;
      const bodyStart = block
        .raw(position === 0 ? this.#header : new Uint8Array(0))
        .uint(codec.type, 1)
        .uint(0, 3).length;
      const restarts: number[] = [];
      for (const first = next; next < sorted.length; next++) {
        const { item, key } = sorted[next]!;
        const previous = sorted[next - 1]?.key;
        if (key.length === 0 || (previous && equalBytes(key, previous)))
          throw new GitError(
            "invalid-argument",
            `the reftable's key ${quote(decodeText(key))} is empty or repeated`,
          );
        const restartsHere = (next - first) % RESTART_INTERVAL === 0 && restarts.length < 0xffff;
        const start = block.length;
        let shared = 0;
        while (!restartsHere && shared < previous!.length && key[shared] === previous![shared]) shared++;
        codec.write(
          block
            .varint(shared)
            .varint((key.length - shared) * 8 + codec.kindOf(item))
            .raw(key.subarray(shared)),
          item,
        );
        if (block.length + 3 * (restarts.length + 1) + 2 > this.#blockSize) {
          block.length = start;
          break;
        }
        if (restartsHere) restarts.push(start);
      }
      if (restarts.length === 0) return undefined;
      for (const restart of restarts) block.uint(restart, 3);
      const { bytes } = block.uint(restarts.length, 2);
      const isLog = codec.type === 0x67;
      this.file.raw(bytes.subarray(0, bodyStart - 3)).uint(bytes.length, 3);
      this.file.raw(isLog ? deflate(bytes.subarray(bodyStart), 9) : bytes.subarray(bodyStart));
      this.#padding = isLog ? 0 : this.#blockSize - bytes.length;
      blocks.push({ key: sorted[next - 1]!.key, position });
    }
    return blocks;
  }

  /** Log blocks are not aligned. */
  stopAligning(): void {
    this.#padding = 0;
  }
}

/** Version 1 for SHA-1, and 2 for SHA-256. The block size, by default 4,096, grows if a record needs it to. */
export function encodeReftable(
  content: ReftableContent,
  hash: HashAlgorithm,
  options: { blockSize?: number } = {},
): Uint8Array {
  const { blockSize = 4096 } = options;
  if (!(blockSize > 0 && blockSize <= LARGEST_BLOCK))
    throw new GitError("invalid-argument", `a reftable's blocks cannot have ${blockSize} bytes`);
  const stray = content.refs.find(
    ({ updateIndex }) => !(updateIndex >= content.minUpdateIndex && updateIndex <= content.maxUpdateIndex),
  );
  if (stray)
    throw new GitError(
      "invalid-argument",
      `the update index of ${quote(stray.name)} is outside the table's range`,
    );
  const header = encodeHeader(content, hash, blockSize);
  const writer = new TableWriter(header, blockSize);
  const refs = writer.section(refEncoder(hash, content.minUpdateIndex), content.refs, 3);
  writer.stopAligning();
  const logs = refs && writer.section(logCodec(hash), content.logs, 1);
  if (!refs || !logs) return encodeReftable(content, hash, { blockSize: blockSize * 2 });
  // There are no blocks from objects to their refs, which are optional.
  const footer = new FieldWriter()
    .raw(header)
    .uint(refs.index, 8)
    .uint(0, 16)
    .uint(logs.start, 8)
    .uint(logs.index, 8);
  if (writer.file.length === 0) writer.file.raw(header);
  return writer.file.raw(footer.bytes).uint(crc32(footer.bytes), 4).bytes.slice();
}
