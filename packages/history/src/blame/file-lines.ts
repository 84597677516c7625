import { decodeText } from "@packwire/bytes";

/** A file's bytes by line. Lines count from 0. */
export class FileLines {
  readonly content: Uint8Array;
  readonly length: number;
  /** Where each starts, and after them where the last ends. */
  readonly #starts: number[] = [0];

  constructor(content: Uint8Array) {
    this.content = content;
    for (let at = 0; at < content.length; this.#starts.push(at))
      at = content.indexOf(0x0a, at) + 1 || content.length;
    this.length = this.#starts.length - 1;
  }

  /** With their line feeds. */
  bytes(start: number, count = 1): Uint8Array {
    return this.content.subarray(this.#starts[start], this.#starts[start + count]);
  }

  /** Without them. */
  texts(start: number, count: number): string[] {
    return decodeText(this.bytes(start, count)).split("\n", count);
  }
}
