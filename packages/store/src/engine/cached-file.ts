import { GitError, type RandomAccessSource, readRange } from "@packwire/bytes";
import { BLOCK_SIZE, BlockCache, type Shelf } from "./block-cache.ts";

// Lengths here are in blocks.

/** Until this much has been fetched, the reader may want only an object or two. After that it is likely to want it all. */
const BROWSING = 48;
const LONGEST_EXTENT = 256;
/** Where a file is too large to keep, what is read ahead of scattered reads would be dropped unread. */
const LONGEST_SCATTERED_EXTENT = 4;

export interface FarFile {
  readonly size: number;
  /** Each read starts at a multiple of this many bytes, which is a power of two. */
  readonly readUnit?: number;
  read(offset: number, length: number): Promise<Uint8Array>;
}

interface Run {
  readonly first: number;
  readonly end: number;
  readonly bytes: Promise<Uint8Array>;
}

const floorToPowerOfTwo = (count: number): number => 2 ** Math.floor(Math.log2(Math.max(count, 1)));

/** A file that is far away, read through a cache of limited size. */
export class CachedFile implements RandomAccessSource {
  readonly size: number;
  readonly #far: FarFile;
  readonly #cache: BlockCache;
  readonly #shelf: Shelf;
  /** Those that are on their way, or being written to the cache. */
  readonly #runs = new Set<Run>();
  #fetched = 0;
  #lastEnd = -1;

  constructor(far: FarFile, cacheSize: number | undefined) {
    this.size = far.size;
    this.#far = far;
    [this.#cache, this.#shelf] = BlockCache.open(cacheSize);
  }

  /** Takes the content from a copy that is at hand, unless it would crowd out most else. */
  async fill(copy: RandomAccessSource): Promise<void> {
    if (copy.size > (this.#cache.capacity * BLOCK_SIZE) / 2) return;
    for (let start = 0; start < copy.size; start += BLOCK_SIZE) {
      const bytes = await readRange(copy, start, Math.min(BLOCK_SIZE, copy.size - start));
      await this.#cache.keep(this.#shelf, start / BLOCK_SIZE, bytes);
    }
  }

  close(): Promise<void> {
    return this.#cache.close(this.#shelf);
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    const end = position + target.length;
    if (position < 0 || end > this.size)
      throw new GitError("io", `cannot read bytes ${position} to ${end} of ${this.size}`);
    for (let done = this.#readCached(target, position, 0); done < target.length; ) {
      const block = Math.floor((position + done) / BLOCK_SIZE);
      const run = this.#runWith(block) ?? this.#fetch(block, Math.ceil(end / BLOCK_SIZE));
      const part = (await run.bytes).subarray(
        position + done - run.first * BLOCK_SIZE,
        end - run.first * BLOCK_SIZE,
      );
      target.set(part, done);
      done = this.#readCached(target, position, done + part.length);
    }
  }

  readNow(target: Uint8Array, position: number): boolean {
    const isInside = position >= 0 && position + target.length <= this.size;
    return isInside && this.#readCached(target, position, 0) === target.length;
  }

  /** Goes on filling `target` from `from` until a block is missing, and returns how far it got. */
  #readCached(target: Uint8Array, position: number, from: number): number {
    let done = from;
    while (done < target.length) {
      const start = (position + done) % BLOCK_SIZE;
      const part = target.subarray(done, done + BLOCK_SIZE - start);
      if (!this.#cache.read(this.#shelf, Math.floor((position + done) / BLOCK_SIZE), start, part)) break;
      done += part.length;
    }
    return done;
  }

  #runWith(block: number): Run | undefined {
    return [...this.#runs].find(({ first, end }) => first <= block && block < end);
  }

  /** How much to fetch around a block that is missing. */
  #extentAt(block: number): number {
    const { capacity } = this.#cache;
    if (this.#fetched < BROWSING) return 1;
    const fits = this.size <= (capacity * BLOCK_SIZE) / 2;
    const most = fits || block === this.#lastEnd ? LONGEST_EXTENT : LONGEST_SCATTERED_EXTENT;
    return floorToPowerOfTwo(Math.min(this.#fetched, most, capacity / 16));
  }

  /** Fetches a block with its missing neighbours: those in its extent, and those before `wantedEnd`. */
  #fetch(block: number, wantedEnd: number): Run {
    const [extent, unit] = [this.#extentAt(block), Math.ceil((this.#far.readUnit ?? 1) / BLOCK_SIZE)];
    const low = block - (block % extent);
    const high = Math.min(Math.max(low + extent, wantedEnd), low + LONGEST_EXTENT);
    const isMissing = (other: number): boolean => !this.#shelf.has(other) && !this.#runWith(other);
    let [first, end] = [block, block + 1];
    while (first > low && isMissing(first - 1)) first--;
    while (end < high && isMissing(end)) end++;
    first -= first % unit;
    end = Math.ceil(end / unit) * unit;

    const length = Math.min(end * BLOCK_SIZE, this.size) - first * BLOCK_SIZE;
    const bytes = this.#far.read(first * BLOCK_SIZE, length).then((read) => {
      if (read.length !== length) throw new GitError("io", `${read.length} bytes were read, not ${length}`);
      return read;
    });
    const run = { first, end, bytes };
    const forget = (): void => void this.#runs.delete(run);
    bytes.then((read) => this.#cache.keep(this.#shelf, first, read).then(forget), forget);
    this.#runs.add(run);
    this.#fetched += end - first;
    this.#lastEnd = end;
    return run;
  }
}
