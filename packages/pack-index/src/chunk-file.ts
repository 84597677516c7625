// The container of commit graphs and multi-pack indexes: a header, a table of named chunks, the chunks, and a checksum.

import {
  concatBytes,
  decodeText,
  encodeText,
  equalBytes,
  type GitError,
  readUint32,
  viewOf,
} from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength } from "@packwire/oid";
import { HASH_CODES } from "./side-table.ts";

const ROW_SIZE = 12;

export const readUint64 = (bytes: Uint8Array, offset: number): number =>
  readUint32(bytes, offset) * 2 ** 32 + readUint32(bytes, offset + 4);

/** Big-endian 32-bit numbers, end to end. */
export function encodeWords(words: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(words.length * 4);
  const view = viewOf(bytes);
  for (let i = 0; i < words.length; i++) view.setUint32(i * 4, words[i]!);
  return bytes;
}

export const splitUint64 = (value: number): [high: number, low: number] => [
  Math.floor(value / 2 ** 32),
  value % 2 ** 32,
];

/** The fanout of sorted raw ids. */
export function encodeFanout(ids: Uint8Array, hash: HashAlgorithm): Uint8Array {
  const counts = new Uint32Array(256);
  for (let offset = 0; offset < ids.length; offset += idLength(hash)) counts[ids[offset]!]!++;
  for (let byte = 1; byte < 256; byte++) counts[byte]! += counts[byte - 1]!;
  return encodeWords(counts);
}

export function withChecksum(parts: readonly Uint8Array[], hash: HashAlgorithm): Uint8Array {
  const file = concatBytes([...parts, new Uint8Array(idLength(hash))]);
  file.set(digest(file.subarray(0, -idLength(hash)), hash), file.length - idLength(hash));
  return file;
}

export function hasChecksum(file: Uint8Array, hash: HashAlgorithm): boolean {
  return equalBytes(digest(file.subarray(0, -idLength(hash)), hash), file.subarray(-idLength(hash)));
}

/** Version 1, with no base files. `extra` is the rest of the header. */
export function encodeChunkFile(
  signature: string,
  hash: HashAlgorithm,
  extra: readonly number[],
  chunks: Record<string, Uint8Array>,
): Uint8Array {
  const named = Object.entries(chunks);
  const header = concatBytes([
    encodeText(signature),
    Uint8Array.of(1, HASH_CODES[hash], named.length, 0),
    encodeWords(extra),
  ]);
  let offset = header.length + (named.length + 1) * ROW_SIZE;
  const rows = [...named, ["\0\0\0\0", new Uint8Array(0)] as const].flatMap(([name, { length }]) => {
    offset += length;
    return [encodeText(name), encodeWords(splitUint64(offset - length))];
  });
  return withChecksum([header, ...rows, ...Object.values(chunks)], hash);
}

/** The most that a header and its table can take. */
export const LONGEST_CHUNK_TABLE: number = 12 + 256 * ROW_SIZE;

export type Chunks = ReadonlyMap<string, { readonly start: number; readonly size: number }>;

/** `head` is the start of a file of `fileSize` bytes. */
export function decodeChunkTable(
  head: Uint8Array,
  fileSize: number,
  format: { signature: string; versions: number[]; headerSize: number; hash: HashAlgorithm },
  corrupt: (problem: string) => GitError,
): Chunks {
  const { signature, versions, headerSize, hash } = format;
  const tableEnd = headerSize + ((head[6] ?? 0) + 1) * ROW_SIZE;
  if (head.length < tableEnd || decodeText(head, 0, 4) !== signature) throw corrupt("has no header");
  if (!versions.includes(head[4]!) || head[5] !== HASH_CODES[hash])
    throw corrupt(`is not of a known version for ${hash}`);
  const chunks = new Map<string, { start: number; size: number }>();
  for (let row = headerSize; row < tableEnd - ROW_SIZE; row += ROW_SIZE) {
    const [start, end] = [readUint64(head, row + 4), readUint64(head, row + ROW_SIZE + 4)];
    if (start < tableEnd || end < start || end > fileSize - idLength(hash))
      throw corrupt(`has an impossible chunk at byte ${row}`);
    chunks.set(decodeText(head, row, row + 4), { start, size: end - start });
  }
  return chunks;
}
