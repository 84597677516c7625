import { checkpoint } from "@packwire/bytes";
import { type IdSet, idLength, type ObjectId } from "@packwire/oid";
import { hasBit, setBit } from "@packwire/pack-index";
import { PackContents } from "./contents.ts";

/** Objects of one stored pack, as bits that are numbered by rank: in the order that the pack has them. */
export interface StoredPart {
  readonly packChecksum: string;
  readonly ids: IdSet;
  readonly pathHashes: ArrayLike<number>;
  readonly wanted: Uint32Array;
  /** The receiver's. */
  readonly had: Uint32Array;
}

/** What goes into a pack. With a bitmap most of it is bits, and costs nothing for each object. No object is in both parts. */
export interface Selection {
  readonly contents: PackContents;
  readonly stored?: StoredPart;
}

export function countBits(bits: Uint32Array): number {
  let count = 0;
  for (let word of bits) {
    word -= (word >>> 1) & 0x5555_5555;
    word = (word & 0x3333_3333) + ((word >>> 2) & 0x3333_3333);
    count += Math.imul((word + (word >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24;
  }
  return count;
}

/** The first bit that is set, from `from` on, or -1. */
export function nextBit(bits: Uint32Array, from: number): number {
  for (let at = from >>> 5, mask = -1 << from; at < bits.length; at++, mask = -1) {
    const word = bits[at]! & mask;
    if (word !== 0) return at * 32 + 31 - Math.clz32(word & -word);
  }
  return -1;
}

export const sizeOf = ({ contents, stored }: Selection): number =>
  contents.ids.size + (stored ? countBits(stored.wanted) : 0);

export const isSelected = ({ contents, stored }: Selection, id: ObjectId): boolean =>
  contents.ids.has(id) || (stored !== undefined && hasBit(stored.wanted, stored.ids.indexOf(id)));

export function addToSelection({ contents, stored }: Selection, id: ObjectId): void {
  const rank = stored?.ids.indexOf(id) ?? -1;
  if (rank >= 0) setBit(stored!.wanted, rank);
  else contents.add(id);
}

/** Empty contents, for a receiver that has the same. */
export const forSameReceiver = ({ ids, known, bases }: PackContents): PackContents =>
  Object.assign(new PackContents(ids.hash), { known, bases });

/** All of it by id: first the walked objects, which are the newer. */
export async function flatten(
  { contents, stored }: Selection,
  signal: AbortSignal | undefined,
): Promise<PackContents> {
  if (!stored) return contents;
  const { ids, wanted, pathHashes } = stored;
  const length = idLength(ids.hash);
  const all = forSameReceiver(contents);
  for (let index = 0, { bytes, size } = contents.ids; index < size; index++)
    all.addAt(bytes, index * length, contents.pathHashes[index]!);
  for (let rank = nextBit(wanted, 0), { bytes } = ids; rank >= 0; rank = nextBit(wanted, rank + 1)) {
    all.addAt(bytes, rank * length, pathHashes[rank]!);
    if (all.ids.size % 4096 === 0) await checkpoint(signal);
  }
  return all;
}
