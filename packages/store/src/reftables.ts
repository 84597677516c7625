// What a stack of reftables says and how it grows, wherever its files are. Tables are given oldest first.

import { isZeroId } from "@packwire/oid";
import type { NameRange, ReflogEntry } from "@packwire/refs";
import { overlay, prefixRange } from "@packwire/refs/internal";
import {
  type LogRecord,
  mergeLogs,
  mergeRefs,
  type RefRecord,
  type Reftable,
  type ReftableContent,
} from "@packwire/reftable";
import type { RefChanges, StoredRef } from "./ref-backend.ts";

/** Each table is to be at least this many times the size of all that come after it, so there are only ever a few. */
const GROWTH = 2;

/** Every table has a header and a footer, which says nothing of how much it holds. */
const OVERHEAD = 92;

export function findRef(tables: readonly Reftable[], name: string): StoredRef | undefined {
  for (const table of tables.toReversed()) {
    const record = table.get(name);
    if (record) return record.value ? (record as StoredRef) : undefined;
  }
  return undefined;
}

export function* scanTables(
  tables: readonly Reftable[],
  ranges: readonly NameRange[],
): Iterable<StoredRef[]> {
  const merged = tables.reduceRight<Iterable<RefRecord[]>>(
    (above, table) => overlay(table.scan(ranges), above),
    [],
  );
  for (const batch of merged) yield batch.filter(({ value }) => value) as StoredRef[];
}

export function listRefs(tables: readonly Reftable[], prefix: string): StoredRef[] {
  return [...scanTables(tables, [prefixRange(prefix)])].flat();
}

/** Some ref that has this name as its directory. */
export function findRefBelow(tables: readonly Reftable[], name: string): string | undefined {
  for (const [first] of scanTables(tables, [prefixRange(`${name}/`)])) if (first) return first.name;
  return undefined;
}

export function sizeOfTables(tables: Iterable<Reftable>): number {
  return [...tables].reduce((sum, { size }) => sum + size, 0);
}

/** One log's records, or without a name every log's. */
export function listLogRecords(tables: readonly Reftable[], name?: string): LogRecord[] {
  return mergeLogs(tables, name).filter(({ entry }) => entry);
}

/** A record from the zero id to the zero id only says that the log exists. */
export function entriesOf(records: readonly LogRecord[]): ReflogEntry[] {
  return records.flatMap(({ entry }) => (isZeroId(entry!.oldId) && isZeroId(entry!.newId) ? [] : entry!));
}

/** A table of one transaction. It needs as many update indexes as the most entries that any one log gains. */
export function tableOf(
  tables: readonly Reftable[],
  { refs, clearedLogs, logs }: RefChanges,
): ReftableContent {
  const first = (tables.at(-1)?.maxUpdateIndex ?? 0) + 1;
  const last = new Map<string, number>();
  const added = logs.map(({ name, entry }) => ({
    name,
    entry,
    updateIndex: last.set(name, (last.get(name) ?? first - 1) + 1).get(name)!,
  }));
  return {
    minUpdateIndex: first,
    maxUpdateIndex: added.reduce((most, { updateIndex }) => Math.max(most, updateIndex), first),
    refs: refs.map((ref) => ({ ...ref, updateIndex: first })),
    logs: [
      ...clearedLogs.flatMap((name) =>
        listLogRecords(tables, name).map((record) => ({ ...record, entry: null })),
      ),
      ...added,
    ],
  };
}

/** How many tables at the bottom can stay as they are, if those above are merged into one. */
export function countSettled(tables: readonly Reftable[]): number {
  const weight = (index: number): number => tables[index]!.size - OVERHEAD;
  let kept = tables.length - 1;
  for (let above = kept < 0 ? 0 : weight(kept); kept > 0 && weight(kept - 1) < GROWTH * above; )
    above += weight(--kept);
  return Math.max(kept, 0);
}

/** At the bottom of the stack, a deletion has nothing left to hide. */
export function mergeTables(tables: readonly Reftable[], isBottom: boolean): ReftableContent {
  return {
    minUpdateIndex: Math.min(...tables.map(({ minUpdateIndex }) => minUpdateIndex)),
    maxUpdateIndex: Math.max(...tables.map(({ maxUpdateIndex }) => maxUpdateIndex)),
    refs: mergeRefs(tables).filter(({ value }) => value || !isBottom),
    logs: mergeLogs(tables).filter(({ entry }) => entry || !isBottom),
  };
}
