import { type ByteStream, concatBytes, decodeText, GitError } from "@packwire/bytes";

const LONGEST_LINE = 2 ** 16;

/** Reads the lines with which git and a remote helper begin, and then hands over the stream. */
export class LineReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #held: Uint8Array = new Uint8Array(0);

  constructor(input: ByteStream) {
    this.#chunks = input[Symbol.asyncIterator]();
  }

  /** Without its ending. Undefined once the stream has ended. */
  async read(): Promise<string | undefined> {
    while (!this.#held.includes(0x0a)) {
      if (this.#held.length > LONGEST_LINE)
        throw new GitError("protocol", `a line to or from a remote helper is over ${LONGEST_LINE} bytes`);
      const next = await this.#chunks.next();
      if (next.done) return undefined;
      this.#held = concatBytes([this.#held, next.value]);
    }
    const end = this.#held.indexOf(0x0a);
    const line = decodeText(this.#held, 0, end);
    this.#held = this.#held.subarray(end + 1);
    return line.replace(/\r$/, "");
  }

  async *rest(): ByteStream {
    if (this.#held.length > 0) yield this.#held;
    yield* { [Symbol.asyncIterator]: () => this.#chunks };
  }
}
