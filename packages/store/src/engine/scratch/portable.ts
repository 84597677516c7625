import { GitError, type RandomAccessFile } from "@packwire/bytes";

export const USUAL_CACHE_SIZE: number = 32 * 2 ** 20;

const PAGE_SIZE = 64 * 1024;

/** Unlike a `MemoryFile` it never moves, and so never takes much more memory than its size. */
class PagedFile implements RandomAccessFile {
  size = 0;
  #pages: Uint8Array[] = [];

  async read(target: Uint8Array, position: number): Promise<void> {
    this.readNow(target, position);
  }

  readNow(target: Uint8Array, position: number): boolean {
    const end = position + target.length;
    if (position < 0 || end > this.size)
      throw new GitError("io", `cannot read bytes ${position} to ${end} of ${this.size}`);
    for (let at = position; at < end; ) {
      const part = this.#view(at, end);
      target.set(part, at - position);
      at += part.length;
    }
    return true;
  }

  async write(bytes: Uint8Array, position: number = this.size): Promise<void> {
    const end = position + bytes.length;
    for (let at = position; at < end; ) {
      const part = this.#view(at, end);
      part.set(bytes.subarray(at - position, at - position + part.length));
      at += part.length;
    }
    this.size = Math.max(this.size, end);
  }

  async sync(): Promise<void> {}

  async close(): Promise<void> {
    this.#pages = [];
    this.size = 0;
  }

  /** As much of a range as one page has. */
  #view(start: number, end: number): Uint8Array {
    const index = Math.floor(start / PAGE_SIZE);
    this.#pages[index] ??= new Uint8Array(PAGE_SIZE);
    return this.#pages[index].subarray(start - index * PAGE_SIZE, end - index * PAGE_SIZE);
  }
}

/** Room for bytes that are needed only until it is closed. Node has a temporary file, and other platforms memory. */
export async function createScratchFile(): Promise<RandomAccessFile> {
  return new PagedFile();
}
