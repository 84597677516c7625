import { GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "./algorithm.ts";

declare const brand: unique symbol;

/** Lowercase hex: 40 digits for SHA-1, 64 for SHA-256. */
export type ObjectId = string & { readonly [brand]: true };

/** Whether `text` is already an id, of the given algorithm or of either. */
export function isId(text: string, hash?: HashAlgorithm): text is ObjectId {
  const fits = hash ? text.length === idLength(hash) * 2 : text.length === 40 || text.length === 64;
  // Whether the next digit is a letter cannot be predicted, so a pattern is several times slower than this.
  let faults = 0;
  for (let i = 0; fits && i < text.length; i++) {
    const code = text.charCodeAt(i);
    faults |= ((code - 0x30) | (0x39 - code)) & ((code - 0x61) | (0x66 - code));
  }
  return fits && faults >= 0;
}

/** Checks a full id in either case, and lowers it. */
export function parseId(text: string, hash?: HashAlgorithm): ObjectId {
  if (isId(text, hash)) return text;
  const lower = text.toLowerCase();
  if (isId(lower, hash)) return lower;
  const digits = hash ? idLength(hash) * 2 : "40 or 64";
  throw new GitError("invalid-id", `${quote(text)} is not an object id: expected ${digits} hex digits`);
}

export function algorithmOf(id: ObjectId): HashAlgorithm {
  return id.length === 40 ? "sha1" : "sha256";
}

/** The id of no object, which stands for "absent" on the wire and in reflogs. */
export function zeroId(hash: HashAlgorithm): ObjectId {
  return "00".repeat(idLength(hash)) as ObjectId;
}

export function isZeroId(id: ObjectId): boolean {
  return /^0+$/.test(id);
}

/** Orders ids as their raw bytes order. */
export function compareIds(a: ObjectId, b: ObjectId): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** The byte that picks an id's fanout bucket and loose directory. */
export function firstByte(id: ObjectId): number {
  return byteAt(id, 0);
}

const HEX_DIGITS = "0123456789abcdef";
const digitCodes: Record<HashAlgorithm, number[]> = { sha1: [], sha256: [] };

/** Reads the raw id at `offset`. */
export function readId(bytes: Uint8Array, offset: number, hash: HashAlgorithm): ObjectId {
  const length = idLength(hash);
  checkRoom(bytes, offset, length);
  // One call makes a flat string. Appending digits would make a rope, flattened again at first use.
  const codes = digitCodes[hash];
  for (let i = 0; i < length; i++) {
    const byte = bytes[offset + i]!;
    codes[i * 2] = HEX_DIGITS.charCodeAt(byte >> 4);
    codes[i * 2 + 1] = HEX_DIGITS.charCodeAt(byte & 15);
  }
  return String.fromCharCode(...codes) as ObjectId;
}

/** The id whose raw form is exactly `bytes`. */
export function idFromBytes(bytes: Uint8Array): ObjectId {
  if (bytes.length !== 20 && bytes.length !== 32) {
    throw new GitError("invalid-id", `a raw object id has 20 or 32 bytes, not ${bytes.length}`);
  }
  return readId(bytes, 0, bytes.length === 20 ? "sha1" : "sha256");
}

export function idToBytes(id: ObjectId): Uint8Array {
  const bytes = new Uint8Array(id.length >> 1);
  writeId(id, bytes, 0);
  return bytes;
}

/** Writes the raw id into `target`, and returns the offset after it. */
export function writeId(id: ObjectId, target: Uint8Array, offset: number): number {
  const length = id.length >> 1;
  checkRoom(target, offset, length);
  for (let i = 0; i < length; i++) target[offset + i] = byteAt(id, i);
  return offset + length;
}

/** Negative, zero or positive, as `id` sorts before, with or after the raw id at `offset`. */
export function compareIdAt(id: ObjectId, bytes: Uint8Array, offset: number): number {
  const length = id.length >> 1;
  checkRoom(bytes, offset, length);
  for (let i = 0; i < length; i++) {
    const difference = byteAt(id, i) - bytes[offset + i]!;
    if (difference !== 0) return difference;
  }
  return 0;
}

function byteAt(id: ObjectId, index: number): number {
  return (digitValue(id.charCodeAt(index * 2)) << 4) | digitValue(id.charCodeAt(index * 2 + 1));
}

/** Letters have bit 6 set, and their low four bits count from 1. */
function digitValue(code: number): number {
  return (code & 15) + (code >> 6) * 9;
}

export function checkRoom(bytes: Uint8Array, offset: number, length: number): void {
  if (!(offset >= 0 && offset + length <= bytes.length)) {
    throw new GitError(
      "invalid-id",
      `no room for a ${length}-byte id at offset ${offset} of ${bytes.length}`,
    );
  }
}
