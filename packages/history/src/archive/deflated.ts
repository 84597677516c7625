import { type ByteStream, concatBytes, viewOf } from "@packwire/bytes";
import { crc32, deflate, deflateStream } from "@packwire/zlib";

// Zip and gzip hold the same deflated data as zlib does, without its header and its checksum.

const ZLIB_HEADER = 2;
const ZLIB_TRAILER = 4;

export function deflateBare(bytes: Uint8Array, level: number | undefined): Uint8Array {
  return deflate(bytes, level).subarray(ZLIB_HEADER, -ZLIB_TRAILER);
}

export async function* deflateBareStream(input: ByteStream, level: number | undefined): ByteStream {
  let start = ZLIB_HEADER;
  let withheld: Uint8Array = new Uint8Array(0);
  for await (const chunk of deflateStream(input, level)) {
    withheld = concatBytes([withheld, chunk]);
    if (withheld.length <= start + ZLIB_TRAILER) continue;
    const ready = withheld.subarray(start, -ZLIB_TRAILER);
    withheld = withheld.slice(-ZLIB_TRAILER);
    start = 0;
    yield ready;
  }
}

/** The length and CRC-32 of what has passed through. */
export class Tally {
  size = 0;
  crc = 0;

  async *of(input: ByteStream): ByteStream {
    for await (const chunk of input) {
      this.size += chunk.length;
      this.crc = crc32(chunk, this.crc);
      yield chunk;
    }
  }
}

/** RFC 1952, with no name and no time, so that the same input always gives the same file. */
export async function* gzip(input: ByteStream, level: number | undefined): ByteStream {
  const effort = level === 9 ? 2 : level !== undefined && level < 2 ? 4 : 0;
  const unix = 3;
  // The header waits for the first data, so that an early failure comes before any byte.
  const header = [Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, effort, unix)];
  const tally = new Tally();
  for await (const chunk of deflateBareStream(tally.of(input), level)) yield* [...header.splice(0), chunk];
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, tally.crc, true);
  viewOf(trailer).setUint32(4, tally.size % 2 ** 32, true);
  yield trailer;
}
