import { viewOf } from "@packwire/bytes";
import { compareTreeEntries, TreeCursor, type TreeEntry } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { matchLength } from "@packwire/packfile/internal";
import { type ObjectReader, requireObject } from "@packwire/store";
import { rawIdOf } from "@packwire/store/internal";

/** One name, as each of two trees has it. */
type EntryPair = [before: TreeEntry | undefined, after: TreeEntry | undefined];

const EMPTY = /* @__PURE__ */ new Uint8Array(0);
const LARGEST_KEPT = 2 ** 20;
/** Holds one borrowed tree while the other is read. */
let spare = EMPTY;

function compare(first: Uint8Array, second: Uint8Array, hash: HashAlgorithm): EntryPair[] {
  const a = new TreeCursor(first, hash);
  const b = new TreeCursor(second, hash);
  const viewA = viewOf(first);
  const viewB = viewOf(second);
  const pairs: EntryPair[] = [];
  for (;;) {
    const shift = b.end - a.end;
    const most = Math.min(first.length - a.end, second.length - b.end);
    const equalUntil = a.end + matchLength(viewA, a.end, viewB, b.end, most);
    if (equalUntil === first.length && equalUntil + shift === second.length) return pairs;
    let hasA = a.next();
    while (hasA && a.end <= equalUntil) hasA = a.next();
    b.end = (hasA ? a.start : a.end) + shift;
    const before = hasA ? a.entry() : undefined;
    const after = b.next() ? b.entry() : undefined;
    const order = before && after ? compareTreeEntries(before, after) : before ? -1 : 1;
    pairs.push([order > 0 ? undefined : before, order < 0 ? undefined : after]);
    if (order > 0 && before) a.end = a.start;
    if (order < 0 && after) b.end = b.start;
  }
}

function borrow({ atHand, hash }: ObjectReader, id: ObjectId | undefined): Uint8Array | undefined {
  if (!id) return EMPTY;
  const object = atHand?.read(rawIdOf(id, hash), 0);
  return object?.type === "tree" ? object.content : undefined;
}

async function readAndCompare(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
): Promise<EntryPair[]> {
  const read = async (id: ObjectId | undefined): Promise<Uint8Array> =>
    id ? (await requireObject(objects, id, "tree")).content : EMPTY;
  return compare(await read(from), await read(to), objects.hash);
}

/**
 * The entries in which two trees differ. Equal ones are passed over as bytes, and never decoded. Undefined is the
 * empty tree. It gives a promise only if it has to wait.
 */
export function differingEntries(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
): EntryPair[] | Promise<EntryPair[]> {
  const second = borrow(objects, to);
  if (!second || second.length > LARGEST_KEPT) return readAndCompare(objects, from, to);
  if (second.length > spare.length) spare = new Uint8Array(second.length * 2);
  spare.set(second);
  const first = borrow(objects, from);
  return first
    ? compare(first, spare.subarray(0, second.length), objects.hash)
    : readAndCompare(objects, from, to);
}
