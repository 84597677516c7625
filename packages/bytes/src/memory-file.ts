import { copyRange, type RandomAccessFile } from "./random-access.ts";

/** A growable file in memory. */
export class MemoryFile implements RandomAccessFile {
  #buffer = new Uint8Array(0);
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** A view of the content, valid until the next write. */
  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#size);
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    copyRange(this.bytes, target, position);
  }

  readNow(target: Uint8Array, position: number): boolean {
    return copyRange(this.bytes, target, position);
  }

  async write(bytes: Uint8Array, position: number = this.#size): Promise<void> {
    const end = position + bytes.length;
    if (end > this.#buffer.length) {
      // A large buffer's pages cost nothing until they are used, and each move touches them all.
      const { length } = this.#buffer;
      const grown = new Uint8Array(Math.max(end, Math.min(length * 4, Math.ceil(length * 1.5) + 2 ** 26)));
      grown.set(this.bytes);
      this.#buffer = grown;
    }
    this.#buffer.set(bytes, position);
    this.#size = Math.max(this.#size, end);
  }

  async sync(): Promise<void> {}

  async close(): Promise<void> {}
}
