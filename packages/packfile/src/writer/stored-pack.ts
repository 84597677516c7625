import { GitError } from "@packwire/bytes";
import { idLength } from "@packwire/oid";
import { PACK_HEADER_SIZE } from "../format/pack-header.ts";
import type { Pack } from "../pack.ts";

/** A pack's index, with the order of its entries. A position is a row of the index. */
interface Layout {
  readonly ids: Uint8Array;
  readonly offsets: Float64Array;
  readonly crcs: Uint32Array | undefined;
  /** Ascending, and then where the entries end. */
  readonly starts: Float64Array;
  /** For each of `starts` its position, and the other way round. */
  readonly positions: Uint32Array;
  readonly ranks: Uint32Array;
}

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
  const starts = new Float64Array(index.count + 1);
  starts.set(offsets);
  starts.subarray(0, -1).sort();
  starts[index.count] = source.size - idLength(index.hash);
  if (starts.some((start, rank) => start <= (starts[rank - 1] ?? PACK_HEADER_SIZE - 1))) {
    throw new GitError(
      "corrupt-pack-index",
      `the index of pack ${index.packChecksum} has impossible offsets`,
    );
  }
  const positions = new Uint32Array(index.count);
  const ranks = new Uint32Array(index.count);
  for (let position = 0; position < index.count; position++) {
    ranks[position] = rankOf(starts, offsets[position]!);
    positions[ranks[position]!] = position;
  }
  return { ids, offsets, crcs, starts, positions, ranks };
}

const SHORTEST_READ = 4096;
/** The most that `view` gives at once. */
export const LONGEST_VIEW: number = 256 * 1024;

/** A pack as something to copy entries from. They are numbered by rank: in the order of their offsets. */
export class StoredPack {
  readonly pack: Pack;
  readonly #layout: Layout;
  readonly #idLength: number;
  #window: Uint8Array = new Uint8Array(0);
  #windowStart = 0;

  private constructor(pack: Pack, layout: Layout) {
    this.pack = pack;
    this.#layout = layout;
    this.#idLength = idLength(pack.index.hash);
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
  rankAt(offset: number): number {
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

  /** The stored bytes, if the last read brought them. Otherwise call `read`. */
  view(start: number, end: number): Uint8Array | undefined {
    const from = start - this.#windowStart;
    const to = end - this.#windowStart;
    return from >= 0 && to <= this.#window.length ? this.#window.subarray(from, to) : undefined;
  }

  /** Valid until the next read. It reads further and further ahead, for as long as the reads are in order. */
  async read(start: number, end: number): Promise<Uint8Array> {
    const { source } = this.pack;
    const previous = this.#window;
    const follows =
      start >= this.#windowStart && start <= this.#windowStart + previous.length + SHORTEST_READ;
    const ahead = Math.min(
      follows ? Math.max(previous.length * 2, SHORTEST_READ) : SHORTEST_READ,
      LONGEST_VIEW,
    );
    const length = Math.min(Math.max(end - start, ahead), source.size - start);
    this.#window =
      length <= previous.buffer.byteLength
        ? new Uint8Array(previous.buffer, 0, length)
        : new Uint8Array(length);
    this.#windowStart = start;
    await source.read(this.#window, start);
    return this.#window.subarray(0, end - start);
  }

  /** Lets go of the buffer, as there may be hundreds of packs. */
  rest(): void {
    this.#window = new Uint8Array(0);
  }
}
