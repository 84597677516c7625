import { pipeline, Readable } from "node:stream";
import zlib from "node:zlib";
import { type ByteStream, plainBytes, toByteStream } from "@packwire/bytes";
import { PortableInflateState } from "../portable/inflate-state.ts";
import type { Backend, Compressor, InflateState } from "./backend.ts";

/**
 * Node documents no synchronous, incremental zlib, and its one-shot calls build a whole stream object each
 * time, which costs more than the work on a typical delta. So this drives the handle under such a stream.
 */
interface StreamInternals {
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
  readonly #stream: StreamInternals;
  #complaint: string | undefined;

  constructor(stream: StreamInternals) {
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

function internalsOf(stream: object): StreamInternals | undefined {
  const { _handle, _writeState } = stream as Partial<StreamInternals>;
  return typeof _handle?.writeSync === "function" && _writeState instanceof Uint32Array
    ? (stream as StreamInternals)
    : undefined;
}

function createInflateState(): InflateState {
  const stream = internalsOf(zlib.createInflate({ windowBits: 15, chunkSize: 64 }));
  // Another runtime's internals may differ.
  return stream ? new NativeInflateState(stream) : new PortableInflateState();
}

const LARGEST_SMALL_INPUT = 128 * 1024;
const deflaters = new Map<number, StreamInternals | undefined>();
let deflated: Uint8Array | undefined;

function deflate(bytes: Uint8Array, level: number): Uint8Array {
  if (!deflaters.has(level)) deflaters.set(level, internalsOf(zlib.createDeflate({ level, chunkSize: 64 })));
  const stream = deflaters.get(level);
  if (!stream || bytes.length > LARGEST_SMALL_INPUT) return plainBytes(zlib.deflateSync(bytes, { level }));
  // Deflate never adds as much as an eighth.
  deflated ??= new Uint8Array(LARGEST_SMALL_INPUT * 1.25);
  stream._handle.writeSync(zlib.constants.Z_FINISH, bytes, 0, bytes.length, deflated, 0, deflated.length);
  const length = deflated.length - stream._writeState[0]!;
  stream._handle.reset();
  return deflated.slice(0, length);
}

function deflateStream(chunks: ByteStream, level: number): ByteStream {
  const source = Readable.from(chunks, { objectMode: false });
  // A failure destroys the deflater, and so reaches whoever iterates it.
  return toByteStream(pipeline(source, zlib.createDeflate({ level, chunkSize: 64 * 1024 }), () => {}));
}

export const compressor: Compressor = { deflate, deflateStream };

export const backend: Backend = {
  createInflateState,
  // Node answers 0 for an empty array that has no memory behind it.
  crc32: (bytes, previous) => (bytes.length === 0 ? previous : zlib.crc32(bytes, previous)),
};
