import { type ByteInput, type ByteStream, GitError, toByteStream } from "@packwire/bytes";
import { compressor } from "#compressor";

/** Compresses bytes into one zlib stream. `level` runs from 0 (store) to 9; -1 is zlib's default. */
export function deflate(bytes: Uint8Array, level = -1): Uint8Array {
  return compressor.deflate(bytes, checkLevel(level));
}

/** `deflate` for input of any length. */
export async function* deflateStream(input: ByteInput, level = -1): ByteStream {
  yield* compressor.deflateStream(toByteStream(input), checkLevel(level));
}

function checkLevel(level: number): number {
  if (Number.isInteger(level) && level >= -1 && level <= 9) return level;
  throw new GitError("invalid-argument", `the compression level must be from -1 to 9, not ${level}`);
}
