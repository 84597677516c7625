import { GitError } from "@packwire/bytes";
import type { HuffmanCode } from "./huffman-code.ts";

export const damaged = (complaint: string): GitError => new GitError("corrupt-zlib", complaint);

/**
 * Reads bits from one buffer after another. It takes no byte before it needs one, so it never passes the stream's end.
 * A read gives -1 when the buffer has run out, and can be tried again with the next.
 */
export class BitInput {
  bytes: Uint8Array = new Uint8Array(0);
  /** Where the stream starts in the buffer, and how far it has been taken. */
  start = 0;
  position = 0;
  /** What is left of the bytes that were taken. */
  held = 0;
  heldCount = 0;

  /** At most 16. */
  bits(count: number): number {
    while (this.heldCount < count) if (!this.#takeByte()) return -1;
    const value = this.held & ((1 << count) - 1);
    this.held >>= count;
    this.heldCount -= count;
    return value;
  }

  symbol(code: HuffmanCode): number {
    do {
      const found = code.decode(this.held);
      if (found === 0) throw damaged("invalid code");
      if ((found & 15) > this.heldCount) continue;
      this.bits(found & 15);
      return found >> 4;
    } while (this.#takeByte());
    return -1;
  }

  skipToByte(): void {
    this.held = this.heldCount = 0;
  }

  #takeByte(): boolean {
    if (this.position === this.bytes.length) return false;
    this.held |= this.bytes[this.position++]! << this.heldCount;
    this.heldCount += 8;
    return true;
  }
}
