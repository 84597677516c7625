import { PortableInflateState } from "../portable/inflate-state.ts";
import type { Backend } from "./backend.ts";

let crcTable: Int32Array | undefined;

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
  createInflateState: () => new PortableInflateState(),
  crc32,
};
