import { createHash } from "node:crypto";
import { encodeText } from "@packwire/bytes";

export const blobId = (text, hash = "sha1") =>
  createHash(hash).update(`blob ${text.length}\0${text}`).digest("hex");

export function deltaSize(size) {
  return size < 128 ? [size] : [0x80 | (size % 128), ...deltaSize(Math.floor(size / 128))];
}

/** A delta that appends `tail` to a base of under 64 KiB. */
export const appending = ({ length }, tail) =>
  Uint8Array.of(
    ...deltaSize(length),
    ...deltaSize(length + tail.length),
    0xb0,
    length % 256,
    length >> 8,
    tail.length,
    ...encodeText(tail),
  );
