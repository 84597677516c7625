const MOST_IDLE_BYTES = 16 * 2 ** 20;
const LARGEST_POOLED = 2 ** 23;

/** Reuses buffers by power-of-two size. Leaving them to the garbage collector costs both time and peak memory. */
export class BufferPool {
  readonly #idle: ArrayBufferLike[][] = Array.from({ length: 32 }, () => []);
  #idleBytes = 0;

  /** `length` bytes of arbitrary content. */
  take(length: number): Uint8Array {
    if (length > LARGEST_POOLED) return new Uint8Array(length);
    const rank = rankOf(length);
    const buffer = this.#idle[rank]!.pop();
    if (buffer) this.#idleBytes -= 1 << rank;
    return new Uint8Array(buffer ?? new ArrayBuffer(1 << rank), 0, length);
  }

  /** Takes back what `take` gave, or a view of its start. Nothing else may be given. */
  give({ buffer }: Uint8Array): void {
    if (buffer.byteLength > LARGEST_POOLED || this.#idleBytes + buffer.byteLength > MOST_IDLE_BYTES) return;
    this.#idleBytes += buffer.byteLength;
    this.#idle[rankOf(buffer.byteLength)]!.push(buffer);
  }
}

function rankOf(length: number): number {
  return 32 - Math.clz32(Math.max(length, 512) - 1);
}
