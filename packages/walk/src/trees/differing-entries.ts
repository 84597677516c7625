import type { TreeEntry } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import { rawIdOf } from "@packwire/store/internal";
import { forEachDifference } from "./raw-differences.ts";

/** One name, as each of two trees has it. */
type EntryPair = [before: TreeEntry | undefined, after: TreeEntry | undefined];

const EMPTY = /* @__PURE__ */ new Uint8Array(0);
const LARGEST_KEPT = 2 ** 20;
/** Holds one borrowed tree while the other is read. */
let spare = EMPTY;

function compare(first: Uint8Array, second: Uint8Array, hash: HashAlgorithm): EntryPair[] {
  const pairs: EntryPair[] = [];
  forEachDifference(first, second, hash, (before, after) => pairs.push([before?.entry(), after?.entry()]));
  return pairs;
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
