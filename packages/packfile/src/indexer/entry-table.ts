import { type HashAlgorithm, IdSet, idLength } from "@packwire/oid";
import { corruptPack } from "../corruption.ts";
import { ENTRY_TYPES, isDelta } from "../format/entry-header.ts";
import { PACK_HEADER_SIZE } from "../format/pack-header.ts";
import type { ScannedEntry } from "../scanner.ts";

/**
 * What is known of each entry, by its number in the pack. The arrays are in shared memory where there is
 * any, so threads fill them in side by side. Links between entries are numbers plus one, and 0 for none.
 */
export interface Columns {
  /** One longer than the count: the last is where the entries end. */
  offsets: Float64Array;
  headerLengths: Uint8Array;
  sizes: Float64Array;
  crcs: Uint32Array;
  /** The object's type code. 0 until a delta is resolved. */
  types: Uint8Array;
  ids: Uint8Array;
  /** The entry that a delta applies to. For a ref-delta, 0 until a thread claims it. */
  bases: Int32Array;
  depths: Uint32Array;
  /** The deltas against one base form a list: ofs-deltas start here, ref-deltas in `firstByBaseId`. */
  firstChildren: Int32Array;
  nextSiblings: Int32Array;
  /** By a base id's number in the table's `baseIds`. */
  firstByBaseId: Int32Array;
  /** Where the entry's inflated data ends in the table's `kept`, or 0 if it is not there. */
  keptEnds: Int32Array;
}

const LARGEST_KEPT = 2048;
const MOST_KEPT = 16 * 2 ** 20;

/** Browsers hide `SharedArrayBuffer` from most pages. */
export function sharedBuffer(byteLength: number): ArrayBufferLike {
  return new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(byteLength);
}

function createColumns(capacity: number, hash: HashAlgorithm): Columns {
  return {
    offsets: new Float64Array(sharedBuffer((capacity + 1) * 8)),
    headerLengths: new Uint8Array(sharedBuffer(capacity)),
    sizes: new Float64Array(sharedBuffer(capacity * 8)),
    crcs: new Uint32Array(sharedBuffer(capacity * 4)),
    types: new Uint8Array(sharedBuffer(capacity)),
    ids: new Uint8Array(sharedBuffer(capacity * idLength(hash))),
    bases: new Int32Array(sharedBuffer(capacity * 4)),
    depths: new Uint32Array(sharedBuffer(capacity * 4)),
    firstChildren: new Int32Array(sharedBuffer(capacity * 4)),
    nextSiblings: new Int32Array(sharedBuffer(capacity * 4)),
    firstByBaseId: new Int32Array(sharedBuffer(capacity * 4)),
    keptEnds: new Int32Array(sharedBuffer(capacity * 4)),
  };
}

/** Collects scanned entries. It grows with what arrives, as the header's count is only a claim. */
export class EntryTable {
  count = 0;
  deltaCount = 0;
  /** What the pack's header says. */
  declaredCount = 0;
  columns: Columns;
  /** The ids that ref-deltas name as their bases. */
  readonly baseIds: IdSet;
  readonly hash: HashAlgorithm;
  /** The data of small entries that the resolver will want. Inflating them again would cost more than applying them. */
  kept: Uint8Array = new Uint8Array(0);
  #keptLength = 0;
  #keptEnd = 0;

  constructor(hash: HashAlgorithm) {
    this.hash = hash;
    this.baseIds = new IdSet(hash);
    this.columns = createColumns(0, hash);
    this.columns.offsets[0] = PACK_HEADER_SIZE;
  }

  /** The raw ids, end to end. */
  get ids(): Uint8Array {
    return this.columns.ids.subarray(0, this.count * idLength(this.hash));
  }

  /** Takes data of the entry that is about to be added. */
  keep(data: Uint8Array, { type, size }: ScannedEntry): void {
    if (type === "blob" || size > LARGEST_KEPT || data.length < size) return;
    if (this.kept.length === 0)
      this.kept = new Uint8Array(sharedBuffer(Math.min(this.declaredCount * 512, MOST_KEPT)));
    if (this.#keptLength + size > this.kept.length) return;
    this.kept.set(data, this.#keptLength);
    this.#keptLength += size;
    this.#keptEnd = this.#keptLength;
  }

  add(entry: ScannedEntry): void {
    if (this.count === this.columns.types.length) {
      this.reserve(Math.min(this.declaredCount, Math.max(this.count * 4, 2 ** 16)));
    }
    const { columns } = this;
    const index = this.count++;
    columns.offsets[index + 1] = entry.end;
    columns.headerLengths[index] = entry.dataOffset - entry.offset;
    columns.sizes[index] = entry.size;
    columns.crcs[index] = entry.crc32;
    columns.keptEnds[index] = this.#keptEnd;
    this.#keptEnd = 0;
    if (!isDelta(entry.type)) {
      columns.types[index] = ENTRY_TYPES.indexOf(entry.type);
      columns.ids.set(entry.id, index * entry.id.length);
      return;
    }
    this.deltaCount++;
    const byOffset = entry.type === "ofs-delta";
    const lists = byOffset ? columns.firstChildren : columns.firstByBaseId;
    const list = byOffset ? this.entryAt(entry.baseOffset) : this.baseIds.addAt(entry.baseId, 0);
    if (list < 0) throw corruptPack(`no entry starts at its base offset ${entry.baseOffset}`);
    if (byOffset) columns.bases[index] = list + 1;
    columns.nextSiblings[index] = lists[list]!;
    lists[list] = index + 1;
  }

  /** The number of the entry that starts at `offset`, or -1. */
  entryAt(offset: number): number {
    const { offsets } = this.columns;
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (offsets[middle]! < offset) low = middle + 1;
      else high = middle;
    }
    return low < this.count && offsets[low] === offset ? low : -1;
  }

  /** Makes room for `capacity` entries in all. This replaces `columns`. */
  reserve(capacity: number): void {
    const grown = createColumns(capacity, this.hash);
    for (const name of Object.keys(grown) as (keyof Columns)[]) grown[name].set(this.columns[name]);
    this.columns = grown;
  }
}
