import { concatBytes, decodeText, GitError, quote } from "@packwire/bytes";
import { MARKERS, MAX_PACKET_LENGTH, type Packet } from "./packet.ts";

/** Turns bytes into packets. Payloads may be views of the chunks written, so do not reuse those. */
export class PacketDecoder {
  #chunks: Uint8Array[] = [];
  /** How much of the first chunk has been taken. */
  #taken = 0;
  #available = 0;
  /** The length of the packet whose prefix has been read, or 0. */
  #length = 0;
  #position = 0;

  write(chunk: Uint8Array): void {
    if (chunk.length > 0) this.#chunks.push(chunk);
    this.#available += chunk.length;
  }

  /** The next packet, or undefined if more bytes are needed. */
  next(): Packet | undefined {
    if (this.#length === 0) {
      if (this.#available < 4) return undefined;
      const digits = decodeText(this.#take(4));
      const length = /^[0-9a-f]{4}$/i.test(digits) ? Number.parseInt(digits, 16) : 3;
      if (length === 3 || length > MAX_PACKET_LENGTH) {
        throw new GitError(
          "protocol",
          `${quote(digits)} at byte ${this.#position - 4} is not a pkt-line length`,
        );
      }
      if (length < 3) return { type: MARKERS[length]! };
      this.#length = length;
    }
    if (this.#available < this.#length - 4) return undefined;
    const payload = this.#take(this.#length - 4);
    this.#length = 0;
    const isError = payload[0] === 0x45 && decodeText(payload.subarray(0, 4)) === "ERR ";
    return isError ? { type: "error", message: decodeText(payload, 4) } : { type: "data", payload };
  }

  /** Says that the input has ended, after `next` has returned undefined. Throws if that is inside a packet. */
  finish(): void {
    if (this.#length > 0 || this.#available > 0) {
      throw new GitError(
        "protocol",
        `the stream ends inside a pkt-line, at byte ${this.#position + this.#available}`,
      );
    }
  }

  /** The next `length` bytes without taking them, or undefined if more are needed. Call it between packets. */
  peek(length: number): Uint8Array | undefined {
    if (this.#available < length) return undefined;
    const parts = this.#chunks
      .slice(0, length)
      .map((chunk, index) => chunk.subarray(index === 0 ? this.#taken : 0).subarray(0, length));
    return concatBytes(parts).subarray(0, length);
  }

  /** Takes all that was written but not decoded, for when unframed data follows the packets. */
  drain(): Uint8Array {
    return this.#take(this.#available);
  }

  #take(length: number): Uint8Array {
    const parts: Uint8Array[] = [];
    let used = 0;
    for (let needed = length; needed > 0; ) {
      const chunk = this.#chunks[used]!;
      const part = chunk.subarray(this.#taken, this.#taken + needed);
      parts.push(part);
      needed -= part.length;
      this.#taken += part.length;
      if (this.#taken === chunk.length) {
        used++;
        this.#taken = 0;
      }
    }
    if (used > 0) this.#chunks.splice(0, used);
    this.#available -= length;
    this.#position += length;
    return parts.length === 1 ? parts[0]! : concatBytes(parts);
  }
}
