import { type HashAlgorithm, idLength, type ObjectId, type ObjectType } from "@packwire/oid";
import { corruptPack } from "../corruption.ts";
import { PACK_HEADER_SIZE } from "./pack-header.ts";

export type EntryType = ObjectType | "ofs-delta" | "ref-delta";

/** By the three-bit code in an entry's first byte. */
export const ENTRY_TYPES: readonly (EntryType | undefined)[] = [
  undefined,
  "commit",
  "tree",
  "blob",
  "tag",
  undefined,
  "ofs-delta",
  "ref-delta",
];

/** Ten bytes of type and size, and a SHA-256 id. */
export const LONGEST_ENTRY_HEADER = 42;

/** `size` is the length of what the entry inflates to: for a delta, of the delta itself. */
export type EntryHeader =
  | { readonly type: ObjectType; readonly size: number }
  | { readonly type: "ofs-delta"; readonly size: number; readonly baseDistance: number }
  | { readonly type: "ref-delta"; readonly size: number; readonly baseId: ObjectId };

/** Decodes entry headers into its own fields, so that a scan makes no object for each. */
export class EntryHeaderReader {
  /** Where the entry starts in the pack. */
  offset = 0;
  type: EntryType = "blob";
  size = 0;
  /** Where the zlib stream starts in the pack. */
  dataOffset = 0;
  /** For an ofs-delta, where its base starts. */
  baseOffset = 0;
  /** For a ref-delta, its base's raw id. */
  readonly baseId: Uint8Array;

  constructor(hash: HashAlgorithm) {
    this.baseId = new Uint8Array(idLength(hash));
  }

  /** Reads the header at `bytes[start]`, which is `offset` in the pack. False if more bytes are needed. */
  read(bytes: Uint8Array, start: number, offset: number): boolean {
    let position = start;
    if (position >= bytes.length) return false;
    let byte = bytes[position++]!;
    const code = (byte >> 4) & 7;
    const type = ENTRY_TYPES[code];
    if (!type) throw corruptPack(`${code} is not an entry type`);
    // Multiplication throughout, because shifts wrap at 32 bits and packs pass 4 GiB.
    let size = byte & 15;
    for (let scale = 16; byte & 0x80; scale *= 128) {
      if (position === bytes.length) return false;
      byte = bytes[position++]!;
      size += (byte & 0x7f) * scale;
      if (size > Number.MAX_SAFE_INTEGER || position - start > 10) throw corruptPack("its size overflows");
    }
    if (type === "ofs-delta") {
      let distance = -1;
      do {
        if (position === bytes.length) return false;
        byte = bytes[position++]!;
        // Each continuation adds one, so no distance has two encodings.
        distance = (distance + 1) * 128 + (byte & 0x7f);
        if (distance > offset - PACK_HEADER_SIZE) throw corruptPack("its base lies before the first entry");
      } while (byte & 0x80);
      if (distance === 0) throw corruptPack("it is a delta against itself");
      this.baseOffset = offset - distance;
    } else if (type === "ref-delta") {
      if (position + this.baseId.length > bytes.length) return false;
      for (let i = 0; i < this.baseId.length; i++) this.baseId[i] = bytes[position++]!;
    }
    this.offset = offset;
    this.type = type;
    this.size = size;
    this.dataOffset = offset + position - start;
    return true;
  }
}

export function isDelta(type: EntryType): type is "ofs-delta" | "ref-delta" {
  return type === "ofs-delta" || type === "ref-delta";
}
