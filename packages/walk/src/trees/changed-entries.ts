import { TreeCursor } from "@packwire/object";
import type { HashAlgorithm } from "@packwire/oid";
import { matchLength } from "@packwire/packfile/internal";

/** No entry is shorter: a digit, a space, a letter, a NUL and an id. */
const SHORTEST_ENTRY = 24;

/**
 * A cursor that passes over the entries that an earlier tree has too. From one commit to the next a directory mostly changes
 * in an id or two, and comparing bytes is far cheaper than looking each id up. It keeps its memory for the next tree.
 */
export class ChangedEntries {
  /** Its own copy of the tree. */
  content: Uint8Array = new Uint8Array(0);
  cursor!: TreeCursor;
  /** The bytes that it holds. */
  capacity = 0;
  readonly #hash: HashAlgorithm;
  #view = new DataView(this.content.buffer);
  /** Where each entry so far starts, and after them where the last one ends. */
  #starts = new Int32Array(1);
  #count = 0;
  #earlier: ChangedEntries | undefined;
  /** The first of the earlier tree's entries that this one may still have. */
  #place = 0;

  constructor(hash: HashAlgorithm) {
    this.#hash = hash;
  }

  /** `earlier` has been stepped to its end, and stays as it is until this one has. */
  start(tree: Uint8Array, earlier: ChangedEntries | undefined): this {
    if (tree.length > this.capacity) {
      const capacity = tree.length + (tree.length >>> 3) + 64;
      this.capacity = capacity;
      this.#view = new DataView(new ArrayBuffer(capacity));
      this.#starts = new Int32Array(Math.ceil(capacity / SHORTEST_ENTRY) + 1);
    }
    this.content = new Uint8Array(this.#view.buffer, 0, tree.length);
    this.content.set(tree);
    this.cursor = new TreeCursor(this.content, this.#hash);
    this.#count = 0;
    this.#earlier = earlier;
    this.#place = 0;
    // Mostly the entries lie just where they did.
    if (earlier)
      this.#starts.set(earlier.#starts.subarray(0, Math.min(earlier.#count + 1, this.#starts.length)));
    return this;
  }

  next(): boolean {
    const { cursor } = this;
    const earlier = this.#earlier;
    if (earlier) this.#passEqual(earlier);
    if (!cursor.next()) {
      this.#earlier = undefined;
      return false;
    }
    this.#starts[++this.#count] = cursor.end;
    while (earlier && this.#place < earlier.#count && !this.#precedes(earlier)) this.#place++;
    return true;
  }

  #passEqual(earlier: ChangedEntries): void {
    const starts = this.#starts;
    const theirs = earlier.#starts;
    let place = this.#place;
    let count = this.#count;
    const from = theirs[place]!;
    const shift = starts[count]! - from;
    const most = Math.min(earlier.content.length - from, this.content.length - from - shift);
    const equalUntil = from + matchLength(earlier.#view, from, this.#view, from + shift, most);
    if (shift === 0 && place === count) {
      for (let high = earlier.#count; place < high; ) {
        const middle = (place + high + 1) >>> 1;
        if (theirs[middle]! <= equalUntil) place = middle;
        else high = middle - 1;
      }
      count = place;
    }
    for (const last = earlier.#count; place < last && theirs[place + 1]! <= equalUntil; )
      starts[++count] = theirs[++place]! + shift;
    this.#place = place;
    this.#count = count;
    this.cursor.end = starts[count]!;
  }

  /** Whether the current entry's name comes before the next earlier one's. A wrong answer only costs time. */
  #precedes(earlier: ChangedEntries): boolean {
    const ours = this.content;
    const theirs = earlier.content;
    let other = earlier.#starts[this.#place]!;
    while (theirs[other++] !== 0x20);
    let own = this.cursor.nameStart;
    while (ours[own] !== 0 && ours[own] === theirs[other]) {
      own++;
      other++;
    }
    return ours[own]! < theirs[other]!;
  }
}

const MOST_KEPT_BYTES = 16 * 2 ** 20;
const OVERHEAD = 400;

/** By the hash of its path, the last tree there that was stepped to its end, for the next to be compared with. */
export class EarlierTrees {
  readonly #hash: HashAlgorithm;
  /** One that is out on loan is undefined, so that nothing writes over it. */
  readonly #byPath = new Map<number, ChangedEntries | undefined>();
  readonly #lent: (ChangedEntries | undefined)[] = [];
  /** By the logarithm of their capacity. */
  readonly #spares: ChangedEntries[][] = Array.from({ length: 33 }, () => []);
  #bytes = 0;

  constructor(hash: HashAlgorithm) {
    this.#hash = hash;
  }

  /** Each call is matched by one of `close`, the last first. */
  open(tree: Uint8Array, pathHash: number): ChangedEntries {
    const earlier = this.#byPath.get(pathHash | 0);
    if (earlier) this.#byPath.set(pathHash | 0, undefined);
    this.#lent.push(earlier);
    const entries = this.#spares[Math.clz32(tree.length)]!.pop() ?? new ChangedEntries(this.#hash);
    const { capacity } = entries;
    entries.start(tree, earlier);
    this.#bytes += entries.capacity - capacity + (capacity === 0 ? OVERHEAD : 0);
    return entries;
  }

  /** With a `pathHash`, all of its entries have been dealt with, and the next tree there need not repeat them. */
  close(entries: ChangedEntries, pathHash: number | undefined): void {
    const earlier = this.#lent.pop();
    if (this.#bytes > MOST_KEPT_BYTES) this.clear();
    if (earlier) this.#spare(earlier);
    if (pathHash === undefined) this.#spare(entries);
    else this.#byPath.set(pathHash | 0, entries);
  }

  clear(): void {
    this.#byPath.clear();
    for (const spares of this.#spares) spares.length = 0;
    this.#bytes = 0;
  }

  #spare(entries: ChangedEntries): void {
    this.#spares[Math.clz32(entries.content.length)]!.push(entries);
  }
}
