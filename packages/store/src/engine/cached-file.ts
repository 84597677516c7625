import type { RandomAccessFile, RandomAccessSource } from "@packwire/bytes";

const BLOCK_SIZE = 2 ** 20;
const LONGEST_RUN = 8;

type ReadRange = (offset: number, length: number) => Promise<Uint8Array>;

/** A file that is far away, of which each block is fetched once, into scratch space. */
export class CachedFile implements RandomAccessSource {
  readonly size: number;
  readonly #readRange: ReadRange;
  readonly #copy: RandomAccessFile;
  /** For each block: whether it is here, or its fetch. */
  readonly #states: (boolean | Promise<void>)[];
  #fetches = 0;

  /** `copy` is empty, or has it all. */
  constructor(readRange: ReadRange, size: number, copy: RandomAccessFile) {
    this.#readRange = readRange;
    this.size = size;
    this.#copy = copy;
    this.#states = Array.from({ length: Math.ceil(size / BLOCK_SIZE) }, () => copy.size === size);
  }

  close(): Promise<void> {
    return this.#copy.close();
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    if (target.length === 0) return;
    const end = Math.min(position + target.length, this.size);
    for (let block = Math.floor(position / BLOCK_SIZE); block * BLOCK_SIZE < end; block++)
      if (this.#states[block] !== true) await (this.#states[block] || this.#fetch(block));
    return this.#copy.read(target, position);
  }

  readNow(target: Uint8Array, position: number): boolean {
    const end = Math.min(position + target.length, this.size);
    for (let block = Math.floor(position / BLOCK_SIZE); block * BLOCK_SIZE < end; block++)
      if (this.#states[block] !== true) return false;
    return this.#copy.readNow?.(target, position) ?? false;
  }

  /** Opening a pack reads a little here and there. Whoever goes on is likely to want it all. */
  #fetch(first: number): Promise<void> {
    const most = ++this.#fetches > 4 ? LONGEST_RUN : 1;
    let end = first + 1;
    while (end < first + most && this.#states[end] === false) end++;
    const offset = first * BLOCK_SIZE;
    const fetching = this.#readRange(offset, Math.min(end * BLOCK_SIZE, this.size) - offset)
      .then((bytes) => this.#copy.write(bytes, offset))
      .then(
        () => void this.#states.fill(true, first, end),
        (error) => {
          this.#states.fill(false, first, end);
          throw error;
        },
      );
    this.#states.fill(fetching, first, end);
    return fetching;
  }
}
