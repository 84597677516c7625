import { finishNow, GitError, inSlices, viewOf, type Work } from "@packwire/bytes";
import { digest, type HashAlgorithm, idLength, parseId, writeId } from "@packwire/oid";
import { FANOUT_SIZE, LARGE_OFFSET_FLAG, SIGNATURE, V2_HEADER_SIZE } from "./layout.ts";

/** A pack's objects as parallel arrays, in any one order. */
export interface PackListing {
  readonly hash: HashAlgorithm;
  /** The checksum that ends the pack, in hex. */
  readonly checksum: string;
  /** The raw ids, end to end. */
  readonly ids: Uint8Array;
  readonly offsets: ArrayLike<number>;
  readonly crcs: ArrayLike<number>;
}

export interface EncodePackIndexOptions {
  /** Version 1 has no CRCs, and gives way to version 2 for a pack of over 2 GiB. Default: 2. */
  version?: 1 | 2;
  /** In version 2, the greatest offset to store in 32 bits. Default: the most that fits. */
  maxSmallOffset?: number;
}

/** An index, byte for byte as git writes it. */
export function encodePackIndex(listing: PackListing, options: EncodePackIndexOptions = {}): Uint8Array {
  return finishNow(encodingPackIndex(listing, options));
}

export function* encodingPackIndex(
  listing: PackListing,
  options: EncodePackIndexOptions = {},
): Work<Uint8Array> {
  const firstLarge = Math.min((options.maxSmallOffset ?? Infinity) + 1, LARGE_OFFSET_FLAG);
  const file = yield* layOutIndex(listing, 2, [listing.crcs], firstLarge);
  return seal((options.version === 1 && toVersion1(file, listing)) || file, listing);
}

/** The fanout, and then pairs of offset and id. Undefined if there is a table of 64-bit offsets. */
function toVersion1(
  modern: Uint8Array,
  { hash, offsets: { length: count } }: PackListing,
): Uint8Array | undefined {
  const length = idLength(hash);
  const offsets = V2_HEADER_SIZE + count * (length + 4);
  if (modern.length > offsets + count * 4 + 2 * length) return undefined;
  const file = new Uint8Array(FANOUT_SIZE + count * (4 + length) + 2 * length);
  file.set(modern.subarray(8, V2_HEADER_SIZE));
  for (let row = 0, at = FANOUT_SIZE; row < count; row++, at += 4 + length) {
    file.set(modern.subarray(offsets + row * 4).subarray(0, 4), at);
    file.set(modern.subarray(V2_HEADER_SIZE + row * length).subarray(0, length), at + 4);
  }
  return file;
}

/** The fanout, the ids, a 32-bit table for each of `columns`, the offsets, and room for two checksums. */
export function* layOutIndex(
  listing: PackListing,
  version: number,
  columns: readonly ArrayLike<number>[],
  firstLarge: number = LARGE_OFFSET_FLAG,
): Work<Uint8Array> {
  const { ids, offsets } = listing;
  const length = idLength(listing.hash);
  const order = yield* sortById(listing);
  const count = order.length;
  let largeCount = 0;
  yield* inSlices(count, (entry) => {
    if (offsets[entry]! >= firstLarge) largeCount++;
  });

  const firstColumn = V2_HEADER_SIZE + count * length;
  const offsetTable = firstColumn + columns.length * count * 4;
  const largeTable = offsetTable + count * 4;
  const file = new Uint8Array(largeTable + largeCount * 8 + 2 * length);
  const view = viewOf(file);
  view.setUint32(0, SIGNATURE);
  view.setUint32(4, version);
  let large = 0;
  yield* inSlices(count, (position) => {
    const entry = order[position]!;
    view.setUint32(8 + ids[entry * length]! * 4, position + 1);
    for (let i = 0; i < length; i++) file[V2_HEADER_SIZE + position * length + i] = ids[entry * length + i]!;
    for (let column = 0; column < columns.length; column++)
      view.setUint32(firstColumn + (column * count + position) * 4, columns[column]![entry]!);
    const offset = offsets[entry]!;
    view.setUint32(offsetTable + position * 4, offset < firstLarge ? offset : LARGE_OFFSET_FLAG + large);
    if (offset >= firstLarge) view.setBigUint64(largeTable + large++ * 8, BigInt(offset));
  });
  for (let at = 12; at < V2_HEADER_SIZE; at += 4)
    view.setUint32(at, view.getUint32(at) || view.getUint32(at - 4));
  return file;
}

/** Fills in the last two fields of a file: the pack's checksum, then the file's own. */
export function seal(file: Uint8Array, { hash, checksum }: PackListing): Uint8Array {
  const end = writeId(parseId(checksum, hash), file, file.length - 2 * idLength(hash));
  file.set(digest(file.subarray(0, end), hash), end);
  return file;
}

/** The listing's entry numbers in order of id, and of offset where a pack holds an object twice. */
export function* sortById({ hash, ids, offsets, crcs }: PackListing): Work<Uint32Array> {
  const length = idLength(hash);
  const count = offsets.length;
  if (ids.length !== count * length || crcs.length !== count) {
    throw new GitError(
      "invalid-argument",
      "a pack listing needs one id, one offset and one CRC for each object",
    );
  }
  // Ids are uniform, so a counting sort on their leading bits leaves a few dozen in each run.
  const bits = Math.max(0, Math.min(16, Math.ceil(Math.log2(count)) - 4));
  const runOf = (entry: number): number =>
    ((ids[entry * length]! << 8) | ids[entry * length + 1]!) >>> (16 - bits);
  const starts = new Uint32Array(2 ** bits + 1);
  yield* inSlices(count, (entry) => starts[runOf(entry)]!++);
  for (let run = 1; run < starts.length; run++) starts[run]! += starts[run - 1]!;
  const order = new Uint32Array(count);
  yield* inSlices(count, (entry) => {
    order[--starts[runOf(entry)]!] = entry;
  });

  const compare = (a: number, b: number): number => {
    for (let i = 0; i < length; i++) {
      const difference = ids[a * length + i]! - ids[b * length + i]!;
      if (difference !== 0) return difference;
    }
    return offsets[a]! - offsets[b]!;
  };
  yield* inSlices(2 ** bits, (run) => order.subarray(starts[run], starts[run + 1]).sort(compare));
  return order;
}
