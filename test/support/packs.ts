import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { concatBytes, encodeText } from "@packwire/bytes";
import { encodeEntryHeader, encodePackHeader } from "@packwire/packfile";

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

/** A pack of any entries, valid or not. `base` is an earlier entry's number, or an id. */
export function craftPack(entries, hash = "sha1") {
  const parts = [encodePackHeader(entries.length)];
  const offsets = [12];
  for (const {
    type = "blob",
    data,
    size = data.length,
    base,
    baseDistance = offsets.at(-1) - offsets[base],
  } of entries) {
    const kind = base === undefined ? type : typeof base === "string" ? "ref-delta" : "ofs-delta";
    parts.push(
      concatBytes([encodeEntryHeader({ type: kind, size, baseId: base, baseDistance }), deflateSync(data)]),
    );
    offsets.push(offsets.at(-1) + parts.at(-1).length);
  }
  const body = concatBytes(parts);
  return Object.assign(concatBytes([body, createHash(hash).update(body).digest()]), { offsets });
}

/** Gives damaged bytes a checksum that fits, so that the damage has to be found in some other way. */
export const resealed = (body, hash) => concatBytes([body, createHash(hash).update(body).digest()]);
