import { concatBytes } from "@packwire/bytes";
import type { Digest, HashAlgorithm } from "@packwire/oid";
import { createDigest } from "@packwire/oid";

/** It fits in one side-band packet. */
export const CHUNK_SIZE: number = 64 * 1024 - 64;

/** Gathers a pack's many small pieces into chunks, and hashes them. */
export class PackOutput {
  /** How many bytes have been written. */
  offset = 0;
  /** Chunks to pass on. */
  readonly ready: Uint8Array[] = [];
  readonly #digest: Digest;
  #chunk: Uint8Array = new Uint8Array(CHUNK_SIZE);
  #filled = 0;

  readonly #spare: Uint8Array[] | undefined;

  constructor(hash: HashAlgorithm, reuse: boolean) {
    this.#digest = createDigest(hash);
    this.#spare = reuse ? [] : undefined;
  }

  *take(): Iterable<Uint8Array> {
    for (const chunk of this.ready.splice(0)) {
      yield chunk;
      this.#spare?.push(chunk);
    }
  }

  write(bytes: Uint8Array): void {
    this.offset += bytes.length;
    let rest = bytes;
    while (this.#filled + rest.length >= CHUNK_SIZE) {
      this.#chunk.set(rest.subarray(0, CHUNK_SIZE - this.#filled), this.#filled);
      rest = rest.subarray(CHUNK_SIZE - this.#filled);
      this.#digest.update(this.#chunk);
      this.ready.push(this.#chunk);
      this.#chunk = this.#spare?.pop() ?? new Uint8Array(CHUNK_SIZE);
      this.#filled = 0;
    }
    this.#chunk.set(rest, this.#filled);
    this.#filled += rest.length;
  }

  /** The last chunk, which ends with the checksum. */
  finish(): Uint8Array {
    const last = this.#chunk.subarray(0, this.#filled);
    this.#digest.update(last);
    return concatBytes([last, this.#digest.finish()]);
  }
}
