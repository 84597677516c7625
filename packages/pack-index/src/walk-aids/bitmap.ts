import {
  ByteReader,
  decodeText,
  encodeText,
  finishNow,
  GitError,
  inSlices,
  readUint32,
  type Work,
} from "@packwire/bytes";
import {
  IdSet,
  idFromBytes,
  idLength,
  idToBytes,
  type ObjectId,
  type ObjectType,
  objectTypes,
  parseId,
  readId,
} from "@packwire/oid";
import { encodeWords, hasChecksum, withChecksum } from "../chunk-file.ts";
import { type PackListing, sortById } from "../encode.ts";
import { sortByOffset } from "../reverse-index.ts";
import { encodeEwah, takeEwah, xorEwah } from "./ewah.ts";

const FULL_CLOSURE = 1;
const HAS_PATH_HASHES = 4;

const corrupt = (problem: string): GitError =>
  new GitError("corrupt-pack-index", `the bitmap file ${problem}`);

/** A set of a pack's objects. Bit `n`, counted from the lowest of the first word, is the `n`th object in the pack. */
export function createBits(count: number): Uint32Array {
  return new Uint32Array(Math.ceil(count / 64) * 2);
}

export const hasBit = (bits: Uint32Array, index: number): boolean =>
  index >= 0 && (bits[index >>> 5]! & (1 << index)) !== 0;

export function setBit(bits: Uint32Array, index: number): void {
  bits[index >>> 5]! |= 1 << index;
}

/** A pack's `.bitmap`: for some of its commits, all the objects that each reaches. */
export class PackBitmap {
  /** The pack's objects, numbered as the bits are. */
  readonly ids: IdSet;
  /** For each of them, the hash of a path that it is at, or 0. */
  readonly pathHashes: Uint32Array;
  /** The checksum of its pack. */
  readonly packChecksum: string;
  /** The objects of each type. */
  readonly types: Readonly<Record<ObjectType, Uint32Array>>;
  readonly #entries: { words: Uint8Array; distance: number }[] = [];
  readonly #entryOf = new Map<ObjectId, number>();

  /**
   * `pack` is its index, in order of id. The file is checked against its checksum. `finish` gets the long part of the work, and
   * the bitmap is ready once that is done.
   */
  constructor(
    file: Uint8Array,
    pack: Omit<PackListing, "crcs">,
    finish: (work: Work<void>) => void = finishNow,
  ) {
    const { hash, offsets } = pack;
    const [length, count] = [idLength(hash), offsets.length];
    const reader = new ByteReader(file.subarray(0, -length), "corrupt-pack-index", "the bitmap file");
    if (decodeText(reader.bytes(4)) !== "BITM" || reader.uint16() !== 1)
      throw corrupt("does not start with BITM 1");
    const [flags, entryCount] = [reader.uint16(), reader.uint32()];
    if (!(flags & FULL_CLOSURE) || idFromBytes(reader.bytes(length)) !== pack.checksum)
      throw corrupt("is not for this pack");
    if (!hasChecksum(file, hash)) throw corrupt("does not match its checksum");
    this.packChecksum = pack.checksum;
    this.types = {
      commit: createBits(count),
      tree: createBits(count),
      blob: createBits(count),
      tag: createBits(count),
    };
    for (const type of objectTypes)
      if (!xorEwah(takeEwah(reader), this.types[type])) throw corrupt(`has too long a bitmap of ${type}s`);
    for (let entry = 0; entry < entryCount; entry++) {
      const [row, distance] = [reader.uint32(), reader.uint16() >> 8];
      if (row >= count || distance > entry) throw reader.error("has an impossible entry");
      this.#entryOf.set(readId(pack.ids, row * length, hash), entry);
      this.#entries.push({ words: takeEwah(reader), distance });
    }
    const hashes =
      flags & HAS_PATH_HASHES && reader.remaining >= count * 4
        ? file.subarray(-length - count * 4)
        : undefined;
    this.ids = new IdSet(hash);
    this.pathHashes = new Uint32Array(count);
    finish(this.#number(pack, hashes));
  }

  *#number({ ids, offsets, hash }: Omit<PackListing, "crcs">, hashes: Uint8Array | undefined): Work<void> {
    const rows = yield* sortByOffset(offsets);
    yield* inSlices(rows.length, (rank) => {
      const row = rows[rank]!;
      if (this.ids.addAt(ids, row * idLength(hash)) < rank)
        throw corrupt("is for a pack that holds an object twice");
      if (hashes) this.pathHashes[rank] = readUint32(hashes, row * 4);
    });
  }

  /** What a commit reaches, itself included, if it is one of those that have a bitmap. */
  get(commit: ObjectId): Uint32Array | undefined {
    let entry = this.#entryOf.get(commit);
    if (entry === undefined) return undefined;
    const bits = createBits(this.ids.size);
    // An entry may hold only how it differs from an earlier one.
    for (let distance = 1; distance > 0; entry -= distance) {
      if (!xorEwah(this.#entries[entry]!.words, bits)) throw corrupt(`has too long a bitmap for ${commit}`);
      distance = this.#entries[entry]!.distance;
    }
    return bits;
  }
}

export interface BitmapContent {
  /** The objects of each type. */
  readonly types: Readonly<Record<ObjectType, Uint32Array>>;
  /** In the pack's order. */
  readonly pathHashes: ArrayLike<number>;
  /** Each is stored as a difference from one of the few before it, so ancestors should come just before. */
  readonly commits: readonly { readonly id: ObjectId; readonly bits: Uint32Array }[];
}

const MOST_COMPARED = 4;

/** `pack` lists the objects in its own order, as `indexPack` does. It has to hold all that they link to. */
export function encodePackBitmap(pack: PackListing, content: BitmapContent): Uint8Array {
  return finishNow(encodingPackBitmap(pack, content));
}

export function* encodingPackBitmap(
  pack: PackListing,
  { types, pathHashes, commits }: BitmapContent,
): Work<Uint8Array> {
  const { hash } = pack;
  const order = yield* sortById(pack);
  const sorted = new IdSet(hash);
  yield* inSlices(order.length, (row) => sorted.addAt(pack.ids, order[row]! * idLength(hash)));
  const entries: Uint8Array[] = [];
  const difference = createBits(order.length);
  for (const [index, { id, bits }] of commits.entries()) {
    let [distance, best] = [0, encodeEwah(bits)];
    for (let back = 1; back <= Math.min(index, MOST_COMPARED); back++) {
      const earlier = commits[index - back]!.bits;
      for (let at = 0; at < difference.length; at++) difference[at] = bits[at]! ^ earlier[at]!;
      const encoded = encodeEwah(difference);
      if (encoded.length < best.length) [distance, best] = [back, encoded];
    }
    entries.push(encodeWords([sorted.indexOf(id)]), Uint8Array.of(distance, 0), best);
    yield;
  }
  const header = [
    encodeText("BITM"),
    encodeWords([0x1_0000 | FULL_CLOSURE | HAS_PATH_HASHES, commits.length]),
    idToBytes(parseId(pack.checksum, hash)),
  ];
  return withChecksum(
    [
      ...header,
      ...objectTypes.map((type) => encodeEwah(types[type])),
      ...entries,
      encodeWords(order.map((entry) => pathHashes[entry]!)),
    ],
    hash,
  );
}
