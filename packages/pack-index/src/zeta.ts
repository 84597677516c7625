/**
 * The index of a HugeSCM ("zeta") pack: Git's version 2 layout, with BLAKE3 names and the version `Z`. HugeSCM's
 * description of it has a table of modification times after the names. Its own writer keeps those in another file.
 * Both forms are read.
 */

import { blake3 } from "@noble/hashes/blake3.js";
import {
  concatBytes,
  equalBytes,
  finishNow,
  type RandomAccessSource,
  readRange,
  readUint32,
  streamRange,
  toSource,
} from "@packwire/bytes";
import { idToBytes, parseId, readId, writeId } from "@packwire/oid";
import { layOutIndex } from "./encode.ts";
import { corruptIndex, decodeFanout, LARGE_OFFSET_FLAG, SIGNATURE, V2_HEADER_SIZE } from "./layout.ts";
import { indexOver, type PackIndexOptions } from "./pack-index.ts";

export interface ZetaIndexEntry {
  /** 64 hex digits. */
  readonly name: string;
  /** Where the entry's length is in the pack. */
  readonly offset: number;
  /** Of the entry's bytes, without that length. */
  readonly crc32: number;
  /** In seconds since 1970. */
  readonly modified?: number;
}

export interface ZetaIndex {
  readonly packChecksum: string;
  /** Once decoded, in order of name. */
  readonly entries: readonly ZetaIndexEntry[];
}

const VERSION = 0x5a;
const NAME = 32;

/** With `times: false`, the table of modification times is left out. */
export function encodeZetaIndex(
  { packChecksum, entries }: ZetaIndex,
  options: { times?: boolean } = {},
): Uint8Array {
  const ids = concatBytes(entries.map(({ name }) => idToBytes(parseId(name, "sha256"))));
  const columns = [
    ...(options.times === false ? [] : [entries.map(({ modified = 0 }) => modified)]),
    entries.map(({ crc32 }) => crc32),
  ];
  // The names are as long as SHA-256 ids, which is all that the layout depends on.
  const file = finishNow(
    layOutIndex(
      {
        hash: "sha256",
        checksum: packChecksum,
        ids,
        offsets: entries.map(({ offset }) => offset),
        crcs: columns.at(-1)!,
      },
      VERSION,
      columns,
    ),
  );
  const end = writeId(parseId(packChecksum, "sha256"), file, file.length - 2 * NAME);
  file.set(blake3(file.subarray(0, end)), end);
  return file;
}

/** Checks the start of an index, and gives its fanout. */
function decodeHead(head: Uint8Array, size: number): Uint32Array {
  if (size < V2_HEADER_SIZE + 2 * NAME) throw corruptIndex(`is too short, at ${size} bytes`);
  if (readUint32(head, 0) !== SIGNATURE || readUint32(head, 4) !== VERSION)
    throw corruptIndex("is not a zeta index at offset 0");
  return decodeFanout(head, 8);
}

/** Decodes an index, and checks its checksum and its order. */
export function decodeZetaIndex(file: Uint8Array): ZetaIndex {
  const starts = decodeHead(file, file.length);
  const count = starts[256]!;
  const trailer = file.length - 2 * NAME;
  const afterNames = V2_HEADER_SIZE + count * NAME;
  const column = (number: number, row: number): number =>
    readUint32(file, afterNames + (number * count + row) * 4);
  const columns = [3, 2].find((total) => {
    const rest = trailer - afterNames - total * count * 4;
    let large = 0;
    for (let row = 0; row < count && rest >= 0; row++) large += column(total - 1, row) >>> 31;
    return rest === large * 8;
  });
  if (!columns) throw corruptIndex(`has ${file.length} bytes, which does not fit ${count} objects`);

  const entries: ZetaIndexEntry[] = [];
  for (let row = 0; row < count; row++) {
    const at = V2_HEADER_SIZE + row * NAME;
    const name = readId(file, at, "sha256");
    if (name < (entries.at(-1)?.name ?? "") || row < starts[file[at]!]! || row >= starts[file[at]! + 1]!) {
      throw corruptIndex(`lists ${name} out of order at offset ${at}`);
    }
    let offset = column(columns - 1, row);
    if (offset >= LARGE_OFFSET_FLAG) {
      const slot = afterNames + columns * count * 4 + (offset - LARGE_OFFSET_FLAG) * 8;
      offset = slot < trailer ? readUint32(file, slot) * 2 ** 32 + readUint32(file, slot + 4) : Number.NaN;
      if (!Number.isSafeInteger(offset))
        throw corruptIndex(`has an impossible offset for the name at offset ${at}`);
    }
    entries.push({
      name,
      offset,
      crc32: column(columns - 2, row),
      ...(columns === 3 && { modified: column(0, row) }),
    });
  }
  if (!equalBytes(blake3(file.subarray(0, -NAME)), file.subarray(-NAME)))
    throw corruptIndex(`does not match its checksum at offset ${trailer + NAME}`);
  return { packChecksum: readId(file, trailer, "sha256"), entries };
}

/** Looks names up in an index, and reads only the parts of it that they need. */
export interface ZetaIndexReader {
  readonly count: number;
  readonly packChecksum: string;
  find(name: string): Promise<Omit<ZetaIndexEntry, "modified"> | undefined>;
  /** The names that start with four or more hex digits, in order. */
  findByPrefix(prefix: string): Promise<string[]>;
  close(): Promise<void>;
}

/** Whether the table at `start` can be the offsets, which it is if just `large` of them point into the next table. */
async function holdsOffsets(
  source: RandomAccessSource,
  start: number,
  count: number,
  large: number,
): Promise<boolean> {
  let flagged = 0;
  for await (const chunk of streamRange(source, start, start + count * 4)) {
    for (let at = 0; at < chunk.length; at += 4) {
      const slot = readUint32(chunk, at) - LARGE_OFFSET_FLAG;
      // A table of CRCs gives itself away within a few rows.
      if (slot >= large) return false;
      if (slot >= 0) flagged++;
    }
  }
  return flagged === large;
}

/** `PackIndex.open` for a zeta index. It owns the source from here on, and closes it on failure. The checksum is not checked. */
export async function openZetaIndex(
  input: Uint8Array | RandomAccessSource,
  options: Pick<PackIndexOptions, "cacheSize"> = {},
): Promise<ZetaIndexReader> {
  const source = toSource(input);
  try {
    const { size } = source;
    const bucketStarts = decodeHead(await readRange(source, 0, Math.min(size, V2_HEADER_SIZE)), size);
    const count = bucketStarts[256]!;
    const column = count * 4;
    const afterNames = V2_HEADER_SIZE + count * NAME;
    const trailer = size - 2 * NAME;
    const largeAfter = (columns: number): number => (trailer - afterNames - columns * column) / 8;
    const [withTimes, without] = [3, 2]
      .map(largeAfter)
      .map((large) => Number.isInteger(large) && large >= 0 && large <= count);
    if (!withTimes && !without) throw corruptIndex(`has ${size} bytes, which does not fit ${count} objects`);
    // The size alone may fit both forms: two times take the room of one 64-bit offset.
    const hasTimes =
      withTimes && !(without && (await holdsOffsets(source, afterNames + column, count, largeAfter(2))));
    const crcs = afterNames + (hasTimes ? column : 0);
    const tables = {
      ids: V2_HEADER_SIZE,
      crcs,
      offsets: crcs + column,
      largeOffsets: crcs + 2 * column,
      trailer,
    };
    const packChecksum = readId(await readRange(source, trailer, NAME), 0, "sha256");
    const index = indexOver(source, { version: 2, count, bucketStarts, ...tables }, packChecksum, {
      ...options,
      hash: "sha256",
    });
    return {
      count,
      packChecksum,
      async find(name) {
        const entry = await index.find(parseId(name, "sha256"));
        return entry && { name: entry.id, offset: entry.offset, crc32: entry.crc32! };
      },
      findByPrefix: (prefix) => index.findByPrefix(prefix),
      close: () => index.close(),
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}
