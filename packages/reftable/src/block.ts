import { ByteReader, compareBytes, concatBytes, GitError, readUint32 } from "@packwire/bytes";
import { readVarint } from "./fields.ts";
import type { Codec } from "./records.ts";

export interface Block {
  readonly type: number;
  /** Offsets in it count from the start of these, which for the first block is the start of the file. */
  readonly bytes: Uint8Array;
  readonly recordsStart: number;
  /** Where the next block is. */
  readonly next: number;
}

export const readerOf = (bytes: Uint8Array): ByteReader =>
  new ByteReader(bytes, "corrupt-ref", "the reftable");
export const corrupt = (problem: string): GitError => new GitError("corrupt-ref", `the reftable ${problem}`);
export const NOTHING: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** The restart points on either side of a key: where the last that is not after it is, and where the next one is. */
export function restartsAround(
  { bytes, recordsStart }: Block,
  key: Uint8Array,
): { before: number; after: number; end: number } {
  const count = (bytes.at(-2)! << 8) | bytes.at(-1)!;
  const end = bytes.length - 2 - 3 * count;
  if (end < recordsStart) throw corrupt("has a block with too many restart points");
  const reader = readerOf(bytes.subarray(0, end));
  const restart = (index: number): number => readUint32(bytes, end + index * 3 - 1) & 0xff_ffff;
  let [low, high] = [0, key.length > 0 ? count : 0];
  while (low < high) {
    const middle = (low + high) >>> 1;
    reader.position = restart(middle) + 1;
    if (compareBytes(reader.bytes(Math.floor(readVarint(reader) / 8)), key) <= 0) low = middle + 1;
    else high = middle;
  }
  return { before: low > 0 ? restart(low - 1) : recordsStart, after: low < count ? restart(low) : end, end };
}

/** A block's records, from the last restart point whose key is not after `from`. */
export function* recordsIn<Item>(
  block: Block,
  codec: Codec<Item>,
  from: Uint8Array,
): Generator<[key: Uint8Array, item: Item]> {
  const { before, end } = restartsAround(block, from);
  const reader = readerOf(block.bytes.subarray(0, end));
  reader.position = before;
  for (let key = NOTHING; reader.remaining > 0; ) {
    const [shared, sizeAndKind] = [readVarint(reader), readVarint(reader)];
    if (shared > key.length) throw reader.error("has a malformed key");
    const suffix = reader.bytes(Math.floor(sizeAndKind / 8));
    key = concatBytes([key.subarray(0, shared), suffix]);
    yield [key, codec.read(reader, key, sizeAndKind % 8)];
  }
}
