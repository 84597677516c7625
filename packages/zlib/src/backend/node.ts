import { createRequire } from "node:module";
import { pipeline, Readable } from "node:stream";
import zlib from "node:zlib";
import { type ByteStream, plainBytes, toByteStream } from "@packwire/bytes";
import type { Backend, InflateState } from "./backend.ts";

/**
 * Node documents no synchronous, incremental inflate, and its one-shot call builds a whole stream object
 * each time, which costs more than inflating a typical delta. So this drives the handle under such a stream.
 */
interface InflateInternals {
  _handle: {
    writeSync(flush: number, ...buffers: [Uint8Array, number, number, Uint8Array, number, number]): void;
    reset(): void;
    onerror: (message: string) => void;
  };
  /** The output and the input left by the last write. */
  _writeState: Uint32Array;
  close(): void;
}

class NativeInflateState implements InflateState {
  readonly #stream: InflateInternals;
  #complaint: string | undefined;

  constructor(stream: InflateInternals) {
    this.#stream = stream;
    stream._handle.onerror = (message) => {
      this.#complaint = message;
    };
  }

  get inputLeft(): number {
    return this.#stream._writeState[1]!;
  }

  get outputLeft(): number {
    return this.#stream._writeState[0]!;
  }

  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): string | undefined {
    const inputLength = input.length - inputStart;
    const outputLength = output.length - outputStart;
    this.#stream._handle.writeSync(
      zlib.constants.Z_NO_FLUSH,
      input,
      inputStart,
      inputLength,
      output,
      outputStart,
      outputLength,
    );
    return this.#complaint;
  }

  reset(): void {
    this.#complaint = undefined;
    this.#stream._handle.reset();
  }

  close(): void {
    this.#stream.close();
  }
}

function createInflateState(): InflateState {
  const stream = zlib.createInflate({
    windowBits: 15,
    chunkSize: 64,
  }) as unknown as Partial<InflateInternals>;
  if (typeof stream._handle?.writeSync === "function" && stream._writeState instanceof Uint32Array) {
    return new NativeInflateState(stream as InflateInternals);
  }
  // A runtime whose internals differ gets pako, loaded only now.
  const portable: { backend: Backend } = createRequire(import.meta.url)("./portable.js");
  return portable.backend.createInflateState();
}

function deflateStream(chunks: ByteStream, level: number): ByteStream {
  const source = Readable.from(chunks, { objectMode: false });
  // A failure destroys the deflater, and so reaches whoever iterates it.
  return toByteStream(pipeline(source, zlib.createDeflate({ level, chunkSize: 64 * 1024 }), () => {}));
}

export const backend: Backend = {
  createInflateState,
  deflate: (bytes, level) => plainBytes(zlib.deflateSync(bytes, { level })),
  deflateStream,
  // Node answers 0 for an empty array that has no memory behind it.
  crc32: (bytes, previous) => (bytes.length === 0 ? previous : zlib.crc32(bytes, previous)),
};
