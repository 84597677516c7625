import {
  type ByteInput,
  type ByteStream,
  finishInTurns,
  GitError,
  type RandomAccessFile,
  type RandomAccessSource,
  streamRange,
  toByteStream,
  toSource,
} from "@packwire/bytes";
import type { PackListing } from "@packwire/pack-index";
import { threads } from "#threads";
import type { EntryTable } from "./entry-table.ts";
import { Indexer, type IndexerOptions } from "./indexer.ts";
import { type CheckResults, concludeChecks } from "./inspector.ts";
import type { BaseReader } from "./thin.ts";

export interface IndexPackOptions extends IndexerOptions {
  /** An empty file to write the pack to. It stays open. Default: a temporary one, or memory in a browser. */
  file?: RandomAccessFile;
  /** Supplies the bases that a thin pack leaves out. They are appended to it, which changes its checksum. */
  readBase?: BaseReader;
}

/** A pack's objects in its own order. Pass it to `encodePackIndex` for the `.idx`. */
export interface IndexedPack extends PackListing, CheckResults {
  readonly count: number;
  readonly offsets: Float64Array;
  readonly crcs: Uint32Array;
  /** Each object's type, as its index in `objectTypes` plus one. */
  readonly types: Uint8Array;
  /** How many of the objects were appended to complete a thin pack. */
  readonly appended: number;
  /** In bytes, with those. */
  readonly size?: number;
}

/** Stores a pack as it streams in, checks it, and works out the id of every object. */
export async function indexPack(input: ByteInput, options: IndexPackOptions): Promise<IndexedPack> {
  const file = options.file ?? (await threads.createScratchFile());
  async function* stored(): ByteStream {
    for await (const chunk of toByteStream(input)) {
      await file.write(chunk);
      yield chunk;
    }
  }
  try {
    const { readBase, signal } = options;
    const complete =
      readBase &&
      (async (indexer: Indexer) =>
        (await import("./thin.ts")).completeThinPack(indexer, file, readBase, signal));
    return (await buildTable(file, stored(), options, complete)).pack;
  } finally {
    if (!options.file) await file.close();
  }
}

/** `indexPack` for a pack that is already stored. It is only read, and stays open. */
export async function indexPackFile(
  input: Uint8Array | RandomAccessSource,
  options: Omit<IndexPackOptions, "file" | "readBase">,
): Promise<IndexedPack> {
  const source = toSource(input);
  return (await buildTable(source, streamRange(source), options)).pack;
}

export async function buildTable(
  source: RandomAccessSource,
  chunks: ByteStream,
  options: IndexerOptions,
  complete?: (indexer: Indexer) => Promise<string>,
): Promise<{ pack: IndexedPack; table: EntryTable }> {
  const indexer = new Indexer(source, options);
  const { table } = indexer;
  try {
    let checksum = await indexer.scan(chunks);
    await indexer.resolve();
    if (complete && indexer.unresolved > 0) checksum = await complete(indexer);
    if (indexer.unresolved > 0) {
      const [base] = (await import("./thin.ts")).missingBases(table);
      const problem = `the base ${base} is missing, or part of a delta cycle`;
      throw new GitError(
        "missing-object",
        `the pack has ${indexer.unresolved} unresolved deltas: ${problem}`,
      );
    }
    if (indexer.hasRepeatedBase && options.checks) (await import("./cycles.ts")).checkNoCycle(table);
    const { hash, count, ids, columns } = table;
    const listing = {
      hash,
      checksum,
      count,
      ids,
      offsets: columns.offsets.subarray(0, count),
      crcs: columns.crcs.subarray(0, count),
      types: columns.types.subarray(0, count),
    };
    const results = await finishInTurns(
      concludeChecks(table, options.checks ?? {}, indexer.findings),
      options.signal,
    );
    const size = columns.offsets[count]! + checksum.length / 2;
    return { pack: { ...listing, size, appended: count - table.declaredCount, ...results }, table };
  } finally {
    await indexer.close();
  }
}
