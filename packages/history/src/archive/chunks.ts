const CHUNK_SIZE = 128 * 1024;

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

  /** Large pieces are passed on without a copy. */
  add(bytes: Uint8Array): void {
    if (bytes.length < CHUNK_SIZE / 4) {
      this.reserve(bytes.length).set(bytes);
      return;
    }
    this.#cut();
    this.#full.push(bytes);
    this.position += bytes.length;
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
    // Each chunk has its own memory, which its receiver may transfer.
    this.#full.push(this.#chunk.slice(0, this.#used));
    this.#chunk.fill(0, 0, this.#used);
    this.#used = 0;
  }
}
