import { LARGEST_HELD } from "./entry.ts";

const CHUNK_SIZE = 256 * 1024;

/** Gathers an archive's many small pieces into chunks that are worth a write. */
export class Chunks {
  /** The bytes so far. */
  position = 0;
  readonly #full: Uint8Array[] = [];
  #chunk = new Uint8Array(CHUNK_SIZE);
  #used = 0;

  get isReady(): boolean {
    return this.#full.length > 0;
  }

  /** Adds zeros, no more than fit in a chunk, and gives them to be filled in. */
  reserve(length: number): Uint8Array {
    if (this.#used + length > this.#chunk.length) this.#cut();
    this.position += length;
    this.#used += length;
    return this.#chunk.subarray(this.#used - length, this.#used);
  }

  /** Only a piece that is too large to be on loan is passed on without a copy. */
  add(bytes: Uint8Array): void {
    if (bytes.length > LARGEST_HELD) {
      this.#cut();
      this.#full.push(bytes);
      this.position += bytes.length;
      return;
    }
    for (let done = 0; done < bytes.length; ) {
      const room = this.reserve(Math.min(bytes.length - done, CHUNK_SIZE - this.#used || CHUNK_SIZE));
      room.set(room.length === bytes.length ? bytes : bytes.subarray(done, done + room.length));
      done += room.length;
    }
  }

  takeReady(): Uint8Array[] {
    return this.#full.splice(0);
  }

  takeAll(): Uint8Array[] {
    this.#cut();
    return this.takeReady();
  }

  #cut(): void {
    if (this.#used === 0) return;
    this.#full.push(this.#chunk.subarray(0, this.#used));
    this.#chunk = new Uint8Array(CHUNK_SIZE);
    this.#used = 0;
  }
}
