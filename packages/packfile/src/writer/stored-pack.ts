import { checkpoint, finishInTurns, GitError, inSlices } from "@packwire/bytes";
import { idLength } from "@packwire/oid";
import { rowsByOffset } from "@packwire/pack-index";
import { corruptPack, inEntry } from "../corruption.ts";
import { EntryHeaderReader, isDelta, LONGEST_ENTRY_HEADER } from "../format/entry-header.ts";
import { PACK_HEADER_SIZE } from "../format/pack-header.ts";
import type { Pack } from "../pack.ts";

/** A pack's index, with the order of its entries. A position is a row of the index. */
interface Layout {
  readonly ids: Uint8Array;
  readonly crcs: Uint32Array | undefined;
  /** Ascending, and then where the entries end. */
  readonly starts: Float64Array;
  /** For each of `starts` its position, and the other way round. */
  readonly positions: Uint32Array;
  readonly ranks: Uint32Array;
  /** By rank, and filled in as they are asked for: the rank of its base, or one of `Base`. */
  bases?: Int32Array;
}

/** What stands for an entry's base where that is no rank. */
export const Base = { none: -1, elsewhere: -2, unread: -3 } as const;

/** Kept for as long as the pack is, so that a server pays for it once. */
const layouts = /* @__PURE__ */ new WeakMap<Pack, Promise<Layout>>();

function rankOf(starts: Float64Array, offset: number): number {
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (starts[middle]! < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

async function readLayout({ index, source }: Pack): Promise<Layout> {
  const { ids, offsets, crcs } = await index.readAll();
  await checkpoint(undefined);
  const positions = rowsByOffset(offsets);
  const starts = new Float64Array(index.count + 1);
  const ranks = new Uint32Array(index.count);
  starts[index.count] = source.size - idLength(index.hash);
  function place(rank: number): void {
    const start = offsets[positions[rank]!]!;
    if (start <= (rank > 0 ? starts[rank - 1]! : PACK_HEADER_SIZE - 1) || start >= starts[index.count]!)
      throw new GitError(
        "corrupt-pack-index",
        `the index of pack ${index.packChecksum} has impossible offsets`,
      );
    starts[rank] = start;
    ranks[positions[rank]!] = rank;
  }
  await finishInTurns(inSlices(index.count, place));
  return { ids, crcs, starts, positions, ranks };
}

const SHORTEST_READ = 4096;
/** The most that `view` gives at once. */
export const LONGEST_VIEW: number = 256 * 1024;

/** A pack as something to copy entries from. They are numbered by rank: in the order of their offsets. */
export class StoredPack {
  readonly pack: Pack;
  readonly #layout: Layout;
  readonly #idLength: number;
  readonly #header: EntryHeaderReader;
  #window: Uint8Array = new Uint8Array(0);
  #windowStart = 0;

  private constructor(pack: Pack, layout: Layout) {
    this.pack = pack;
    this.#layout = layout;
    this.#idLength = idLength(pack.index.hash);
    this.#header = new EntryHeaderReader(pack.index.hash);
  }

  static async open(pack: Pack): Promise<StoredPack> {
    const layout = layouts.get(pack) ?? readLayout(pack);
    layouts.set(pack, layout);
    layout.catch(() => layouts.delete(pack));
    return new StoredPack(pack, await layout);
  }

  /** The raw ids, end to end. */
  get ids(): Uint8Array {
    return this.#layout.ids;
  }

  /** Where in `ids` an entry's is. */
  idOffset(rank: number): number {
    return this.#layout.positions[rank]! * this.#idLength;
  }

  /** Where an entry starts, which is where the one before it ends. */
  start(rank: number): number {
    return this.#layout.starts[rank]!;
  }

  crc(rank: number): number | undefined {
    return this.#layout.crcs?.[this.#layout.positions[rank]!];
  }

  /** The rank of the entry that starts at `offset`, or -1. */
  #rankAt(offset: number): number {
    const rank = rankOf(this.#layout.starts, offset);
    return rank < this.pack.index.count && this.start(rank) === offset ? rank : -1;
  }

  /** The rank of the entry for the raw id at `offset`, or -1. */
  find(bytes: Uint8Array, offset: number): number {
    const { ids, ranks } = this.#layout;
    const length = this.#idLength;
    for (let low = 0, high = ranks.length; low < high; ) {
      const middle = (low + high) >>> 1;
      let difference = 0;
      for (let i = 0; i < length && difference === 0; i++)
        difference = ids[middle * length + i]! - bytes[offset + i]!;
      if (difference === 0) return ranks[middle]!;
      if (difference < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** An entry's header, until the next is asked for. Undefined if it would have to be waited for. */
  peekHeader(rank: number): EntryHeaderReader | undefined {
    const start = this.start(rank);
    const end = this.#endOfHeader(rank);
    return this.#bringNow(start, end) ? this.#decodeHeader(start, end) : undefined;
  }

  async readHeader(rank: number): Promise<EntryHeaderReader> {
    await this.read(this.start(rank), this.#endOfHeader(rank));
    return this.#decodeHeader(this.start(rank), this.#endOfHeader(rank));
  }

  /** The rank of a delta's base, or one of `Base`. */
  baseOf({ type, baseOffset, baseId }: EntryHeaderReader): number {
    if (!isDelta(type)) return Base.none;
    const rank = type === "ofs-delta" ? this.#rankAt(baseOffset) : this.find(baseId, 0);
    return rank < 0 ? Base.elsewhere : rank;
  }

  /** `baseOf` by rank, which is remembered. */
  peekBase(rank: number): number {
    this.#layout.bases ??= new Int32Array(this.pack.index.count).fill(Base.unread);
    const { bases } = this.#layout;
    const header = bases[rank] === Base.unread && this.peekHeader(rank);
    if (header) bases[rank] = this.baseOf(header);
    return bases[rank]!;
  }

  async readBase(rank: number): Promise<number> {
    await this.readHeader(rank);
    return this.peekBase(rank);
  }

  /** The stored bytes, until the next read. Undefined if they would have to be waited for. */
  view(start: number, end: number): Uint8Array | undefined {
    if (end - start > LONGEST_VIEW || !this.#bringNow(start, end)) return undefined;
    return this.#window.subarray(start - this.#windowStart, end - this.#windowStart);
  }

  /** Valid until the next read. */
  async read(start: number, end: number): Promise<Uint8Array> {
    const window = this.#nextWindow(start, end);
    await this.pack.source.read(window, start);
    this.#window = window;
    return window.subarray(0, end - start);
  }

  #endOfHeader(rank: number): number {
    return Math.min(this.start(rank) + LONGEST_ENTRY_HEADER, this.start(rank + 1));
  }

  #decodeHeader(start: number, end: number): EntryHeaderReader {
    const header = this.#header;
    try {
      if (header.read(this.#window, start - this.#windowStart, start) && header.dataOffset <= end)
        return header;
      throw corruptPack("its header is cut short");
    } catch (error) {
      throw inEntry(error, start);
    }
  }

  #bringNow(start: number, end: number): boolean {
    if (start >= this.#windowStart && end <= this.#windowStart + this.#window.length) return true;
    const { source } = this.pack;
    if (!source.readNow) return false;
    const window = this.#nextWindow(start, end);
    if (!source.readNow(window, start)) return false;
    this.#window = window;
    return true;
  }

  /** Room for the next read, which goes further and further ahead for as long as the reads are in order. */
  #nextWindow(start: number, end: number): Uint8Array {
    const previous = this.#window;
    const follows =
      start >= this.#windowStart && start <= this.#windowStart + previous.length + SHORTEST_READ;
    const ahead = Math.min(
      follows ? Math.max(previous.length * 2, SHORTEST_READ) : SHORTEST_READ,
      LONGEST_VIEW,
    );
    const length = Math.min(Math.max(end - start, ahead), this.pack.source.size - start);
    const buffer = length <= previous.buffer.byteLength ? previous.buffer : new ArrayBuffer(length);
    this.#window = new Uint8Array(buffer, 0, 0);
    this.#windowStart = start;
    return new Uint8Array(buffer, 0, length);
  }

  /** Lets go of the buffer, as there may be hundreds of packs. */
  rest(): void {
    this.#window = new Uint8Array(0);
  }
}
