import { decodeText, GitError, quote, readUint32 } from "@packwire/bytes";
import { corruptPack } from "../corruption.ts";

export const PACK_HEADER_SIZE = 12;

/** `PACK`. */
export const SIGNATURE = 0x5041434b;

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
