import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateEnd,
  zlibInflateInit,
} from "pako";
import type { Backend, InflateState } from "./backend.ts";

class PakoInflateState implements InflateState {
  readonly #stream = new ZStream();

  readonly #state: object;
  readonly #fresh: object;

  constructor() {
    zlibInflateInit(this.#stream);
    this.#state = this.#stream.state as object;
    const { window: _, ...fresh } = this.#state as { window: unknown };
    this.#fresh = fresh;
  }

  get inputLeft(): number {
    return this.#stream.avail_in;
  }

  get outputLeft(): number {
    return this.#stream.avail_out;
  }

  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): string | undefined {
    const stream = this.#stream;
    stream.input = input;
    stream.next_in = inputStart;
    stream.avail_in = input.length - inputStart;
    stream.output = output as Uint8Array<ArrayBuffer>;
    stream.next_out = outputStart;
    stream.avail_out = output.length - outputStart;
    const status = zlibInflate(stream, Z_NO_FLUSH);
    if (status === Z_OK || status === Z_STREAM_END || status === Z_BUF_ERROR) return undefined;
    return stream.msg || "missing dictionary";
  }

  reset(): void {
    // pako's own reset makes new tables, which costs several times what inflating a typical delta does.
    Object.assign(this.#state, this.#fresh);
    this.#stream.msg = "";
  }

  close(): void {
    zlibInflateEnd(this.#stream);
  }
}

let crcTable: Int32Array | undefined;

/** pako keeps its own CRC-32 private. */
function crc32(bytes: Uint8Array, previous: number): number {
  crcTable ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let crc = ~previous;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ crcTable[(crc ^ bytes[i]!) & 0xff]!;
  return ~crc >>> 0;
}

export const backend: Backend = {
  createInflateState: () => new PakoInflateState(),

  crc32,
};
