import {
  compareText,
  concatBytes,
  decodeText,
  encodeText,
  finishNow,
  GitError,
  LruCache,
  type RandomAccessSource,
  readRange,
  readUint32,
  toSource,
} from "@packwire/bytes";
import { firstByte, type HashAlgorithm, IdSet, idLength, idToBytes, type ObjectId } from "@packwire/oid";
import {
  type Chunks,
  decodeChunkTable,
  encodeChunkFile,
  encodeFanout,
  encodeWords,
  LONGEST_CHUNK_TABLE,
  readUint64,
  splitUint64,
} from "./chunk-file.ts";
import { sortById } from "./encode.ts";
import { decodeFanout, FANOUT_SIZE, LARGE_OFFSET_FLAG } from "./layout.ts";
import { findRawRow } from "./sorted-ids.ts";

const corrupt = (problem: string): GitError =>
  new GitError("corrupt-pack-index", `the multi-pack index ${problem}`);

/** One index over several packs, read a fanout bucket at a time as lookups need them. */
export class MultiPackIndex {
  /** The names of the packs' own indexes, such as `pack-1234.idx`. */
  readonly packNames: readonly string[];
  readonly #source: RandomAccessSource;
  readonly #chunks: Chunks;
  readonly #fanout: Uint32Array;
  readonly #idLength: number;
  readonly #buckets = new LruCache<number, { ids: Uint8Array; places: Uint8Array }>(64 * 2 ** 20);

  private constructor(
    source: RandomAccessSource,
    chunks: Chunks,
    fanout: Uint32Array,
    packNames: string[],
    hash: HashAlgorithm,
  ) {
    this.packNames = packNames;
    this.#source = source;
    this.#chunks = chunks;
    this.#fanout = fanout;
    this.#idLength = idLength(hash);
  }

  /** The index owns the source from here on, and closes it on failure. */
  static async open(
    input: Uint8Array | RandomAccessSource,
    { hash }: { hash: HashAlgorithm },
  ): Promise<MultiPackIndex> {
    const source = toSource(input);
    try {
      const head = await readRange(source, 0, Math.min(source.size, LONGEST_CHUNK_TABLE));
      const chunks = decodeChunkTable(
        head,
        source.size,
        { signature: "MIDX", versions: [1, 2], headerSize: 12, hash },
        corrupt,
      );
      const [names, fanoutChunk] = [chunks.get("PNAM"), chunks.get("OIDF")];
      if (!names || fanoutChunk?.size !== FANOUT_SIZE) throw corrupt("has no pack names, or no fanout");
      const fanout = decodeFanout(await readRange(source, fanoutChunk.start, FANOUT_SIZE), 0);
      const packNames = decodeText(await readRange(source, names.start, names.size))
        .split("\0")
        .filter(Boolean);
      const count = fanout[256]!;
      if (
        packNames.length !== readUint32(head, 8) ||
        chunks.get("OIDL")?.size !== count * idLength(hash) ||
        chunks.get("OOFF")?.size !== count * 8
      )
        throw corrupt("does not have the packs or the objects that it counts");
      return new MultiPackIndex(source, chunks, fanout, packNames, hash);
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  get count(): number {
    return this.#fanout[256]!;
  }

  /** `pack` is an index into `packNames`. */
  async find(id: ObjectId): Promise<{ pack: number; offset: number } | undefined> {
    const { ids, places } = this.#buckets.get(firstByte(id)) ?? (await this.#load(firstByte(id)));
    const row = id.length === this.#idLength * 2 ? this.#findRow(ids, idToBytes(id), 0) : -1;
    if (row < 0) return undefined;
    const [pack, offset] = [readUint32(places, row * 8), readUint32(places, row * 8 + 4)];
    const large = this.#chunks.get("LOFF");
    const slot = large ? (offset - LARGE_OFFSET_FLAG) * 8 : -1;
    if (pack >= this.packNames.length || slot >= (large?.size ?? 0))
      throw corrupt(`has an impossible place for ${id}`);
    return {
      pack,
      offset: slot < 0 ? offset : readUint64(await readRange(this.#source, large!.start + slot, 8), 0),
    };
  }

  /** `find` for the raw id at `bytes[at]`, with no waiting: null if it is absent, and undefined if `find` has to be asked. */
  peek(bytes: Uint8Array, at: number): { pack: number; offset: number } | null | undefined {
    const bucket = this.#buckets.get(bytes[at]!);
    if (!bucket) return undefined;
    const { ids, places } = bucket;
    const row = this.#findRow(ids, bytes, at);
    if (row < 0) return null;
    const [pack, offset] = [readUint32(places, row * 8), readUint32(places, row * 8 + 4)];
    return pack < this.packNames.length && offset < LARGE_OFFSET_FLAG ? { pack, offset } : undefined;
  }

  close(): Promise<void> {
    return this.#source.close();
  }

  #findRow(ids: Uint8Array, bytes: Uint8Array, at: number): number {
    const idLength = this.#idLength;
    return findRawRow({ ids, stride: idLength, idLength }, 0, ids.length / idLength, bytes, at);
  }

  async #load(byte: number): Promise<{ ids: Uint8Array; places: Uint8Array }> {
    const [first, end] = [this.#fanout[byte]!, this.#fanout[byte + 1]!];
    const rows = (chunk: string, width: number): Promise<Uint8Array> =>
      readRange(this.#source, this.#chunks.get(chunk)!.start + first * width, (end - first) * width);
    const bucket = { ids: await rows("OIDL", this.#idLength), places: await rows("OOFF", 8) };
    this.#buckets.set(byte, bucket, bucket.ids.length + bucket.places.length);
    return bucket;
  }
}

/** Version 1. An object that is in several of the packs is taken from the first of those that is given. */
export function encodeMultiPackIndex(
  packs: readonly { readonly name: string; readonly ids: Uint8Array; readonly offsets: ArrayLike<number> }[],
  hash: HashAlgorithm,
): Uint8Array {
  const length = idLength(hash);
  const names = packs.map(({ name }) => name).sort(compareText);
  const unique = new IdSet(hash);
  const [owners, offsets]: [number[], number[]] = [[], []];
  for (const pack of packs) {
    const owner = names.indexOf(pack.name);
    for (let row = 0; row < pack.offsets.length; row++)
      if (unique.addAt(pack.ids, row * length) === owners.length)
        offsets[owners.push(owner) - 1] = pack.offsets[row]!;
  }
  const { bytes } = unique;
  const needsLarge = offsets.some((offset) => offset >= 2 ** 32);
  const [ids, places, large] = [
    new Uint8Array(bytes.length),
    new Uint32Array(owners.length * 2),
    [] as number[],
  ];
  for (const [row, entry] of finishNow(
    sortById({ hash, checksum: "", ids: bytes, offsets, crcs: owners }),
  ).entries()) {
    const offset = offsets[entry]!;
    ids.set(bytes.subarray(entry * length, (entry + 1) * length), row * length);
    places[row * 2] = owners[entry]!;
    places[row * 2 + 1] =
      needsLarge && offset >= LARGE_OFFSET_FLAG
        ? LARGE_OFFSET_FLAG + large.push(...splitUint64(offset)) / 2 - 1
        : offset;
  }
  const listed = encodeText(names.map((name) => `${name}\0`).join(""));
  return encodeChunkFile("MIDX", hash, [names.length], {
    PNAM: concatBytes([listed, new Uint8Array(-listed.length & 3)]),
    OIDF: encodeFanout(ids, hash),
    OIDL: ids,
    OOFF: encodeWords(places),
    ...(needsLarge && { LOFF: encodeWords(large) }),
  });
}
