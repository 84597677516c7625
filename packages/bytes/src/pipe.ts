import { GitError } from "./error.ts";
import type { ByteStream } from "./stream.ts";

/** A writer waits once this much is unread, as with the operating system's pipes. */
const CAPACITY = 64 * 1024;

/** Joins code that writes to code that reads a stream, with back-pressure. It has one reader. */
export class BytePipe implements ByteStream {
  readonly #chunks: Uint8Array[] = [];
  readonly #waiting: (() => void)[] = [];
  #size = 0;
  #ending: { error: unknown } | undefined;
  #cancelled = false;

  /** Rejects if the reader has gone. */
  async write(bytes: Uint8Array): Promise<void> {
    if (!this.#cancelled) this.#size += this.#chunks[this.#chunks.push(bytes) - 1]!.length;
    this.#wake();
    while (this.#size > CAPACITY && !this.#cancelled) await this.#change();
    if (this.#cancelled) throw new GitError("network", "the other side hung up");
  }

  /** The reader gets what was written, and then the error if there is one. */
  end(error?: unknown): void {
    this.#ending ??= { error };
    this.#wake();
  }

  /** Says that nothing more will be read. */
  cancel(): void {
    this.#cancelled = true;
    this.#chunks.length = 0;
    this.#wake();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void, undefined> {
    try {
      while (!this.#cancelled && (this.#chunks.length > 0 || !this.#ending)) {
        const chunk = this.#chunks.shift();
        this.#size -= chunk?.length ?? 0;
        if (chunk) this.#wake();
        if (chunk) yield chunk;
        else await this.#change();
      }
      if (this.#ending?.error) throw this.#ending.error;
    } finally {
      this.cancel();
    }
  }

  #change(): Promise<void> {
    return new Promise((resume) => this.#waiting.push(resume));
  }

  #wake(): void {
    for (const resume of this.#waiting.splice(0)) resume();
  }
}
