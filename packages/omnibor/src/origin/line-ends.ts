import { collectBytes } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { type HashAlgorithm, hashObject, hashObjectStream, type ObjectId } from "@packwire/oid";
import type { PassingFile } from "../scan/listing.ts";

const CR = 0x0d;
const LF = 0x0a;
/** A length is hashed before its content, so a file that can be read only once has to be held to be converted. */
const LARGEST_CONVERTED = 32 * 2 ** 20;
/** As in git, content is binary if it has a NUL this early. */
const BINARY_PROBE = 8000;

/** Writes the content to `room` with every line ending in CRLF, or in LF. A lone CR stays. */
function convert(content: Uint8Array, toCrlf: boolean, room: Uint8Array): Uint8Array {
  let length = 0;
  for (let at = 0; at < content.length; at++) {
    const byte = content[at]!;
    if (byte === LF) {
      if (at > 0 && content[at - 1] === CR) length--;
      if (toCrlf) room[length++] = CR;
    }
    room[length++] = byte;
  }
  return room.subarray(0, length);
}

/** Gives a function from a file to its blob ids: as it is, and then with LF and with CRLF, where those differ. */
export function lineEndHasher(hash: HashAlgorithm): (file: PassingFile) => Promise<ObjectId[]> {
  let room = new Uint8Array(0);
  return async ({ mode, size, content }) => {
    if (size > LARGEST_CONVERTED || mode === FileMode.symlink)
      return [await hashObjectStream("blob", size, content, hash)];
    const bytes = await collectBytes(content);
    const ids = [hashObject("blob", bytes, hash)];
    if (room.length < 2 * bytes.length) room = new Uint8Array(2 * bytes.length);
    const add = (toCrlf: boolean): void => {
      const converted = convert(bytes, toCrlf, room);
      if (converted.length !== bytes.length) ids.push(hashObject("blob", converted, hash));
    };
    if (bytes.subarray(0, BINARY_PROBE).includes(0)) return ids;
    if (bytes.includes(CR)) add(false);
    add(true);
    return ids;
  };
}
