import { backend } from "#backend";

/** The CRC-32 of `bytes`, continuing from `previous`. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  return backend.crc32(bytes, previous);
}
