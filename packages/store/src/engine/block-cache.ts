import type { RandomAccessFile } from "@packwire/bytes";
import { createScratchFile, USUAL_CACHE_SIZE } from "#scratch";

export const BLOCK_SIZE: number = 32 * 1024;

interface Block {
  readonly shelf: Shelf;
  readonly index: number;
  readonly slot: number;
  wasRead: boolean;
}

/** The blocks of one file that are here, by their numbers in it. */
export type Shelf = Map<number, Block>;

const bySize = /* @__PURE__ */ new Map<number, BlockCache>();

/** Local copies of blocks of any number of files, in the slots of one scratch file. That is open only while a shelf is. */
export class BlockCache {
  /** In blocks. */
  readonly capacity: number;
  readonly #shelves = new Set<Shelf>();
  /** Oldest first. */
  readonly #blocks = new Set<Block>();
  readonly #freeSlots: number[] = [];
  readonly #writes = new Set<Promise<unknown>>();
  #slotCount = 0;
  #opening: Promise<RandomAccessFile> | undefined;
  #file: RandomAccessFile | undefined;
  readonly #size: number;

  private constructor(size: number) {
    this.#size = size;
    this.capacity = Math.floor(size / BLOCK_SIZE);
  }

  /** All who ask for one size share that much space. */
  static open(size: number = USUAL_CACHE_SIZE): [BlockCache, Shelf] {
    const [cache, shelf] = [bySize.get(size) ?? new BlockCache(size), new Map()];
    bySize.set(size, cache);
    cache.#shelves.add(shelf);
    return [cache, shelf];
  }

  /** Fills `target` from `start` within a block. False if that is not here. */
  read(shelf: Shelf, index: number, start: number, target: Uint8Array): boolean {
    const block = shelf.get(index);
    if (!block) return false;
    block.wasRead = true;
    return this.#file!.readNow!(target, block.slot * BLOCK_SIZE + start);
  }

  /** Keeps the blocks that `bytes` holds, from the one numbered `first`. A full disk only makes it keep less. */
  async keep(shelf: Shelf, first: number, bytes: Uint8Array): Promise<void> {
    for (let start = 0, index = first; start < bytes.length; start += BLOCK_SIZE, index++) {
      const slot = shelf.has(index) || !this.#shelves.has(shelf) ? undefined : this.#takeSlot();
      if (slot === undefined) continue;
      const isWritten = await this.#write(slot, bytes.subarray(start, start + BLOCK_SIZE));
      if (isWritten && this.#shelves.has(shelf) && !shelf.has(index)) {
        const block = { shelf, index, slot, wasRead: false };
        shelf.set(index, block);
        this.#blocks.add(block);
      } else this.#freeSlots.push(slot);
      if (!isWritten) return;
    }
  }

  async close(shelf: Shelf): Promise<void> {
    if (!this.#shelves.delete(shelf)) return;
    for (const block of shelf.values()) this.#drop(block);
    if (this.#shelves.size > 0) return;
    bySize.delete(this.#size);
    await Promise.allSettled(this.#writes);
    await this.#file?.close();
  }

  async #write(slot: number, bytes: Uint8Array): Promise<boolean> {
    this.#opening ??= createScratchFile();
    const writing = this.#opening.then((file) => {
      this.#file = file;
      return file.write(bytes, slot * BLOCK_SIZE);
    });
    this.#writes.add(writing);
    try {
      await writing;
      return true;
    } catch {
      if (!this.#file) this.#opening = undefined;
      return false;
    } finally {
      this.#writes.delete(writing);
    }
  }

  /** The oldest block gives up its slot, but one that has been read goes round again first. */
  #takeSlot(): number | undefined {
    if (this.#freeSlots.length === 0 && this.#slotCount < this.capacity) return this.#slotCount++;
    for (const block of this.#blocks) {
      if (this.#freeSlots.length > 0) break;
      if (block.wasRead) {
        block.wasRead = false;
        this.#blocks.delete(block);
        this.#blocks.add(block);
      } else this.#drop(block);
    }
    return this.#freeSlots.pop();
  }

  #drop(block: Block): void {
    this.#blocks.delete(block);
    block.shelf.delete(block.index);
    this.#freeSlots.push(block.slot);
  }
}
