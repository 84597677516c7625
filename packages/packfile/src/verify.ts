import { GitError, type RandomAccessSource, streamRange, toSource } from "@packwire/bytes";
import { idLength, type ObjectId, type ObjectType, readId } from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import { ENTRY_TYPES } from "./format/entry-header.ts";
import type { EntryTable } from "./indexer/entry-table.ts";
import { buildTable, type IndexPackOptions } from "./indexer/index-pack.ts";

export interface VerifiedEntry {
  readonly id: ObjectId;
  readonly type: ObjectType;
  /** The length of the inflated entry: for a delta, of the delta itself. */
  readonly size: number;
  readonly offset: number;
  readonly storedSize: number;
  /** How many deltas lie between this object and a whole one. */
  readonly depth: number;
  readonly base: ObjectId | undefined;
}

/**
 * Rebuilds every object of a pack, and checks that the index says the same of each. Both stay open.
 * Returns the entries in the pack's order.
 */
export async function verifyPack(
  input: Uint8Array | RandomAccessSource,
  index: PackIndex,
  options: Omit<IndexPackOptions, "hash" | "file" | "readBase"> = {},
): Promise<Iterable<VerifiedEntry>> {
  const { table } = await indexAndCompare(input, index, options);
  return { [Symbol.iterator]: () => entriesOf(table) };
}

/** Indexes a pack afresh, and fails unless `index` agrees. */
export async function indexAndCompare(
  input: Uint8Array | RandomAccessSource,
  index: PackIndex,
  options: Omit<IndexPackOptions, "hash" | "file" | "readBase">,
): ReturnType<typeof buildTable> {
  const source = toSource(input);
  const mismatch = (problem: string): GitError =>
    new GitError("corrupt-pack-index", `the pack index ${problem}`);
  await index.verify();
  const { pack, table } = await buildTable(source, streamRange(source), { ...options, hash: index.hash });
  if (pack.checksum !== index.packChecksum)
    throw mismatch(`is for pack ${index.packChecksum}, not ${pack.checksum}`);
  if (pack.count !== index.count)
    throw mismatch(`lists ${index.count} objects, but the pack holds ${pack.count}`);
  const listed = new Uint8Array(pack.count);
  for await (const { id, offset, crc32 } of index.entries()) {
    const entry = table.entryAt(offset);
    if (entry < 0 || listed[entry]!++ || idOf(table, entry) !== id)
      throw mismatch(`is wrong that ${id} is at offset ${offset}`);
    if (crc32 !== undefined && crc32 !== pack.crcs[entry]) throw mismatch(`has the wrong CRC for ${id}`);
  }
  return { pack, table };
}

function idOf({ columns, hash }: EntryTable, entry: number): ObjectId {
  return readId(columns.ids, entry * idLength(hash), hash);
}

function* entriesOf(table: EntryTable): Iterator<VerifiedEntry> {
  const { types, sizes, offsets, depths, bases } = table.columns;
  for (let entry = 0; entry < table.count; entry++) {
    yield {
      id: idOf(table, entry),
      type: ENTRY_TYPES[types[entry]!] as ObjectType,
      size: sizes[entry]!,
      offset: offsets[entry]!,
      storedSize: offsets[entry + 1]! - offsets[entry]!,
      depth: depths[entry]!,
      base: bases[entry] ? idOf(table, bases[entry]! - 1) : undefined,
    };
  }
}
