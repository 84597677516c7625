import { GitError } from "./error.ts";
import type { ByteStream } from "./stream.ts";

/** Bytes that are read by position: a file, a buffer, a range request. */
export interface RandomAccessSource {
  readonly size: number;
  /** The operating system's descriptor, if there is one. Worker threads read through it. */
  readonly descriptor?: number;
  /** Fills all of `target` from `position`, or fails with `io` if the source ends first. */
  read(target: Uint8Array, position: number): Promise<void>;
  /** `read` with no waiting, which lets a walk run without promises. False if those bytes would have to be waited for. */
  readNow?(target: Uint8Array, position: number): boolean;
  close(): Promise<void>;
}

/** A source that can also be written. */
export interface RandomAccessFile extends RandomAccessSource {
  /** Writes at `position`, by default the end. `bytes` may be reused once the promise settles. */
  write(bytes: Uint8Array, position?: number): Promise<void>;
  /** Resolves once what was written would survive a power cut. */
  sync(): Promise<void>;
}

/** Wraps bytes as a source, without copying. A source is returned as it is. */
export function toSource(input: Uint8Array | RandomAccessSource): RandomAccessSource {
  if (!(input instanceof Uint8Array)) return input;
  const readNow = (target: Uint8Array, position: number): boolean => copyRange(input, target, position);
  const source: RandomAccessSource = {
    size: input.length,
    read: async (target, position) => void readNow(target, position),
    close: async () => {},
  };
  // It is not enumerable, so that a copy which is given another `read` does not keep it.
  return Object.defineProperty(source, "readNow", { value: readNow });
}

/** `RandomAccessSource.read` for bytes in memory. */
export function copyRange(bytes: Uint8Array, target: Uint8Array, position: number): true {
  const end = position + target.length;
  if (position < 0 || end > bytes.length) {
    throw new GitError("io", `cannot read bytes ${position} to ${end} of ${bytes.length}`);
  }
  target.set(bytes.subarray(position, end));
  return true;
}

/** Reads `length` bytes into a new array. */
export async function readRange(
  source: RandomAccessSource,
  position: number,
  length: number,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  await source.read(bytes, position);
  return bytes;
}

/** `readRange` with no waiting. Undefined if the source cannot do that. */
export function peekRange(
  source: RandomAccessSource,
  position: number,
  length: number,
): Uint8Array | undefined {
  const bytes = source.readNow && new Uint8Array(length);
  return bytes && source.readNow!(bytes, position) ? bytes : undefined;
}

const CHUNK_SIZE = 64 * 1024;

/** Streams the bytes from `start` up to `end`. The source stays open. */
export async function* streamRange(
  source: RandomAccessSource,
  start = 0,
  end: number = source.size,
): ByteStream {
  for (let position = start; position < end; position += CHUNK_SIZE) {
    yield await readRange(source, position, Math.min(CHUNK_SIZE, end - position));
  }
}
