import type { ByteStream } from "@packwire/bytes";

/** One zlib inflate state. */
export interface InflateState {
  /** What the last `run` left of its input and its output. */
  readonly inputLeft: number;
  readonly outputLeft: number;
  /** Inflates until the stream ends or a buffer runs out. Returns zlib's complaint if the data is bad. */
  run(input: Uint8Array, inputStart: number, output: Uint8Array, outputStart: number): string | undefined;
  reset(): void;
  close(): void;
}

/** What a platform provides. */
export interface Backend {
  createInflateState(): InflateState;
  crc32(bytes: Uint8Array, previous: number): number;
}

export interface Compressor {
  deflate(bytes: Uint8Array, level: number): Uint8Array;
  deflateStream(chunks: ByteStream, level: number): ByteStream;
}
