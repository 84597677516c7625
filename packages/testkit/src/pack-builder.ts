import { concatBytes, encodeText, viewOf } from "@packwire/bytes";
import { digest, type HashAlgorithm, type ObjectId, objectTypes } from "@packwire/oid";
import { type EntryHeader, type EntryType, encodeEntryHeader, encodePackHeader } from "@packwire/packfile";
import { deflate } from "@packwire/zlib";

/** An entry of a pack. Every field is written as it is given, true or not. */
export interface RawEntry {
  /** A name, or any three-bit code. Default: `blob`, or the kind of delta that `base` implies. */
  readonly type?: EntryType | number;
  /** An object's content, or a delta. */
  readonly data: Uint8Array | string;
  /** Default: the length of `data`. */
  readonly size?: number;
  /** An earlier entry's number for an ofs-delta, or an id for a ref-delta. */
  readonly base?: number | string;
  /** In place of the distance back to `base`. */
  readonly baseDistance?: number;
  /** In place of the compressed `data`. */
  readonly compressed?: Uint8Array;
  /** In place of the whole header. */
  readonly header?: Uint8Array;
}

export interface PackLies {
  readonly signature?: string;
  readonly version?: number;
  readonly count?: number;
  readonly checksum?: Uint8Array;
}

/** Gives any bytes a checksum that fits, so that damage in them has to be found in some other way. */
export function sealPack(body: Uint8Array, hash: HashAlgorithm = "sha1"): Uint8Array {
  return concatBytes([body, digest(body, hash)]);
}

/** A pack of any entries, valid or not. `offsets` has where each starts, and then where they end. */
export function craftPack(
  entries: readonly RawEntry[],
  hash: HashAlgorithm = "sha1",
  lies: PackLies = {},
): Uint8Array & { offsets: number[] } {
  const head = encodePackHeader(lies.count ?? entries.length);
  viewOf(head).setUint32(4, lies.version ?? 2);
  head.set(encodeText(lies.signature ?? "PACK").subarray(0, 4));
  const parts = [head];
  const offsets = [head.length];
  for (const entry of entries) {
    const data = typeof entry.data === "string" ? encodeText(entry.data) : entry.data;
    const { base, size = data.length, baseDistance = offsets.at(-1)! - (offsets[Number(base)] ?? 0) } = entry;
    const implied: EntryHeader =
      base === undefined
        ? { type: "blob", size }
        : typeof base === "string"
          ? { type: "ref-delta", size, baseId: base as ObjectId }
          : { type: "ofs-delta", size, baseDistance };
    const header = encodeEntryHeader(implied);
    const code =
      typeof entry.type === "string"
        ? ["", ...objectTypes, "", "ofs-delta", "ref-delta"].indexOf(entry.type)
        : entry.type;
    if (code !== undefined) header[0] = (header[0]! & 0x8f) | ((code & 7) << 4);
    parts.push(concatBytes([entry.header ?? header, entry.compressed ?? deflate(data)]));
    offsets.push(offsets.at(-1)! + parts.at(-1)!.length);
  }
  const body = concatBytes(parts);
  return Object.assign(lies.checksum ? concatBytes([body, lies.checksum]) : sealPack(body, hash), {
    offsets,
  });
}
