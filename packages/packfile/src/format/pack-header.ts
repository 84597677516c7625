import { decodeText, GitError, quote, readUint32, viewOf } from "@packwire/bytes";
import { corruptPack } from "../corruption.ts";

export const PACK_HEADER_SIZE = 12;

/** `PACK`. */
const SIGNATURE = 0x5041434b;

/** The twelve bytes that start a pack of `count` entries. */
export function encodePackHeader(count: number, version: 2 | 3 = 2): Uint8Array {
  const header = new Uint8Array(PACK_HEADER_SIZE);
  const view = viewOf(header);
  view.setUint32(0, SIGNATURE);
  view.setUint32(4, version);
  view.setUint32(8, count);
  return header;
}

/** Returns the entry count. Versions 2 and 3 are the same format. */
export function decodePackHeader(header: Uint8Array): number {
  if (readUint32(header, 0) !== SIGNATURE) {
    throw corruptPack(`this is not a pack: it starts with ${quote(decodeText(header, 0, PACK_HEADER_SIZE))}`);
  }
  const version = readUint32(header, 4);
  if (version !== 2 && version !== 3)
    throw new GitError("unsupported", `pack version ${version} is not supported`);
  return readUint32(header, 8);
}
