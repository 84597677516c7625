import { viewOf } from "@packwire/bytes";
import { idToBytes } from "@packwire/oid";
import { ENTRY_TYPES, type EntryHeader } from "./entry-header.ts";
import { PACK_HEADER_SIZE, SIGNATURE } from "./pack-header.ts";

export function encodeEntryHeader(header: EntryHeader): Uint8Array {
  const bytes = [(ENTRY_TYPES.indexOf(header.type) << 4) | (header.size % 16)];
  for (let rest = Math.floor(header.size / 16); rest > 0; rest = Math.floor(rest / 128)) {
    bytes[bytes.length - 1]! |= 0x80;
    bytes.push(rest % 128);
  }
  if (header.type === "ref-delta") bytes.push(...idToBytes(header.baseId));
  if (header.type === "ofs-delta") {
    const groups = [header.baseDistance % 128];
    for (let rest = Math.floor(header.baseDistance / 128); rest > 0; rest = Math.floor(rest / 128)) {
      groups.unshift(0x80 | (--rest % 128));
    }
    bytes.push(...groups);
  }
  return new Uint8Array(bytes);
}

/** The twelve bytes that start a pack of `count` entries. */
export function encodePackHeader(count: number, version: 2 | 3 = 2): Uint8Array {
  const header = new Uint8Array(PACK_HEADER_SIZE);
  const view = viewOf(header);
  view.setUint32(0, SIGNATURE);
  view.setUint32(4, version);
  view.setUint32(8, count);
  return header;
}
