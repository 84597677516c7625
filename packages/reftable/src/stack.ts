// What a stack of tables says. They are given oldest first, and deletions are among the records that come back.

import { compareText } from "@packwire/bytes";
import type { LogRecord, RefRecord } from "./records.ts";
import type { Reftable } from "./table.ts";

function merge<Item>(tables: readonly Iterable<Item>[], compare: (a: Item, b: Item) => number): Item[] {
  // The sort is stable, and is quick on runs that are already in order.
  const all = tables.flatMap((items) => [...items]).sort(compare);
  return all.filter((item, index) => index === all.length - 1 || compare(item, all[index + 1]!) !== 0);
}

/** The latest record of each ref that starts with `prefix`, in order. */
export function mergeRefs(tables: readonly Reftable[], prefix = ""): RefRecord[] {
  return merge(
    tables.map((table) => table.refs(prefix)),
    (a, b) => compareText(a.name, b.name),
  );
}

/** One ref's log, or without a name every log, each oldest first. */
export function mergeLogs(tables: readonly Reftable[], name?: string): LogRecord[] {
  return merge(
    tables.map((table) => table.logs(name)),
    (a, b) => compareText(a.name, b.name) || a.updateIndex - b.updateIndex,
  );
}
