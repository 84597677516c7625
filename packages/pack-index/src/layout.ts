import { GitError, readUint32 } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "@packwire/oid";

/** `\377tOc`, which no version 1 file could start with. */
export const SIGNATURE = 0xff744f63;
export const FANOUT_SIZE = 1024;
export const V2_HEADER_SIZE: number = 8 + FANOUT_SIZE;

/** In version 2, an offset with this bit set is a position in the table of 64-bit offsets. */
export const LARGE_OFFSET_FLAG = 0x8000_0000;

/**
 * Where an index keeps its tables. Version 1 has one table of offset and id pairs. Version 2 has a table each
 * for ids, CRCs, offsets and 64-bit offsets. Both end with the pack's checksum and their own.
 */
export interface Layout {
  readonly version: 1 | 2;
  readonly count: number;
  /** For each first byte, the position of its first id; then the count. */
  readonly bucketStarts: Uint32Array;
  readonly ids: number;
  readonly crcs: number;
  readonly offsets: number;
  readonly largeOffsets: number;
  readonly trailer: number;
}

export function corruptIndex(problem: string): GitError {
  return new GitError("corrupt-pack-index", `the pack index ${problem}`);
}

/** For each first byte, the position of its first id; then the count. */
export function decodeFanout(bytes: Uint8Array, start: number): Uint32Array {
  const bucketStarts = new Uint32Array(257);
  for (let byte = 0; byte < 256; byte++) {
    bucketStarts[byte + 1] = readUint32(bytes, start + byte * 4);
    if (bucketStarts[byte + 1]! < bucketStarts[byte]!)
      throw corruptIndex(`has a fanout that falls at offset ${start + byte * 4}`);
  }
  return bucketStarts;
}

/** Reads the start of an index, and checks it against the file's size. */
export function decodeLayout(head: Uint8Array, fileSize: number, hash: HashAlgorithm): Layout {
  const length = idLength(hash);
  if (head.length < V2_HEADER_SIZE) throw corruptIndex(`is too short, at ${fileSize} bytes`);
  const version = readUint32(head, 0) === SIGNATURE ? 2 : 1;
  if (version === 2 && readUint32(head, 4) !== 2) {
    throw new GitError("unsupported", `pack index version ${readUint32(head, 4)} is not supported`);
  }
  const fanout = version === 2 ? 8 : 0;
  const bucketStarts = decodeFanout(head, fanout);
  const count = bucketStarts[256]!;
  const ids = fanout + FANOUT_SIZE;
  const crcs = ids + count * length;
  const offsets = crcs + count * 4;
  const largeOffsets = version === 2 ? offsets + count * 4 : offsets;
  const trailer = fileSize - 2 * length;
  const extra = trailer - largeOffsets;
  if (extra < 0 || extra % 8 !== 0 || extra > (version === 2 ? count * 8 : 0)) {
    throw corruptIndex(`has ${fileSize} bytes, which does not fit ${count} ${hash} objects`);
  }
  return { version, count, bucketStarts, ids, crcs, offsets, largeOffsets, trailer };
}
