import {
  checkpoint,
  concatBytes,
  GitError,
  type RandomAccessFile,
  readRange,
  streamRange,
  viewOf,
} from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import { createDigest, hashObject, idFromBytes, idToBytes, type ObjectId } from "@packwire/oid";
import { crc32, deflate } from "@packwire/zlib";
import { encodeEntryHeader } from "../format/header-encoders.ts";
import { PACK_HEADER_SIZE } from "../format/pack-header.ts";
import type { EntryTable } from "./entry-table.ts";
import type { Indexer } from "./indexer.ts";

export type BaseReader = (id: ObjectId) => Promise<RawObject | undefined>;

/** The ids that ref-deltas are still waiting for, in the order that the pack first names them. */
export function* missingBases(table: EntryTable): Generator<ObjectId, void, undefined> {
  for (let base = 0; base < table.baseIds.size; base++) {
    const { bases, firstByBaseId } = table.columns;
    if (bases[firstByBaseId[base]! - 1] === 0) yield table.baseIds.at(base)!;
  }
}

/** Appends the bases that a thin pack left out, resolves the deltas against them, and returns the new checksum. */
export async function completeThinPack(
  indexer: Indexer,
  file: RandomAccessFile,
  readBase: BaseReader,
  signal: AbortSignal | undefined,
): Promise<string> {
  const { table } = indexer;
  table.reserve(table.count + table.baseIds.size);
  await indexer.withResolver(async (resolver) => {
    for (const id of missingBases(table)) {
      // A base that is not in the repository may yet come out of a delta against a later one.
      const base = await readBase(id);
      if (!base) continue;
      await append(table, file, id, base);
      await resolver.resolveFamily(table.count - 1);
    }
  });

  const header = await readRange(file, 0, PACK_HEADER_SIZE);
  viewOf(header).setUint32(8, table.count);
  await file.write(header, 0);
  const end = table.columns.offsets[table.count]!;
  const digest = createDigest(table.hash);
  for await (const chunk of streamRange(file, 0, end)) {
    digest.update(chunk);
    await checkpoint(signal);
  }
  const checksum = digest.finish();
  await file.write(checksum, end);
  return idFromBytes(checksum);
}

async function append(
  table: EntryTable,
  file: RandomAccessFile,
  id: ObjectId,
  { type, content }: RawObject,
): Promise<void> {
  if (hashObject(type, content, table.hash) !== id) {
    throw new GitError("corrupt-object", `the stored object ${id} does not match its id`);
  }
  const size = content.length;
  const header = encodeEntryHeader({ type, size });
  // It is a second copy, which the next repack drops, so speed counts for more than size.
  const stored = concatBytes([header, deflate(content, 1)]);
  const offset = table.columns.offsets[table.count]!;
  await file.write(stored, offset);
  const extent = { offset, dataOffset: offset + header.length, end: offset + stored.length };
  table.add({
    type,
    size,
    ...extent,
    crc32: crc32(stored),
    id: idToBytes(id),
    baseOffset: 0,
    baseId: new Uint8Array(0),
  });
}
