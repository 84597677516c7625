import { viewOf } from "@packwire/bytes";
import { TreeCursor, typeOfMode } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";
import { matchLength } from "@packwire/packfile/internal";

/** A byte of an entry's name, as it sorts: a directory's ends in a slash, and any other in its NUL. */
function sortByte(tree: Uint8Array, entry: TreeCursor, at: number): number {
  return tree[entry.nameStart + at] || (typeOfMode(entry.mode) === "tree" ? 0x2f : 0);
}

function compareNames(first: Uint8Array, a: TreeCursor, second: Uint8Array, b: TreeCursor): number {
  let at = 0;
  while (first[a.nameStart + at] !== 0 && first[a.nameStart + at] === second[b.nameStart + at]) at++;
  return (
    sortByte(first, a, at) - sortByte(second, b, at) || a.idStart - a.nameStart - (b.idStart - b.nameStart)
  );
}

/**
 * Shows `visit` each name at which two trees differ, as a cursor on the entry in each tree that has it. Equal entries are
 * passed over as bytes, and nothing is decoded.
 */
export function forEachDifference(
  first: Uint8Array,
  second: Uint8Array,
  hash: HashAlgorithm,
  visit: (before: TreeCursor | undefined, after: TreeCursor | undefined) => void,
): void {
  const a = new TreeCursor(first, hash);
  const b = new TreeCursor(second, hash);
  const viewA = viewOf(first);
  const viewB = viewOf(second);
  for (;;) {
    const shift = b.end - a.end;
    const most = Math.min(first.length - a.end, second.length - b.end);
    const equalUntil = a.end + matchLength(viewA, a.end, viewB, b.end, most);
    if (equalUntil === first.length && equalUntil + shift === second.length) return;
    let hasA = a.next();
    while (hasA && a.end <= equalUntil) hasA = a.next();
    b.end = (hasA ? a.start : a.end) + shift;
    const hasB = b.next();
    const order = hasA && hasB ? compareNames(first, a, second, b) : hasA ? -1 : 1;
    visit(order > 0 ? undefined : a, order < 0 ? undefined : b);
    if (order > 0 && hasA) a.end = a.start;
    if (order < 0 && hasB) b.end = b.start;
  }
}
