import { concatBytes, viewOf } from "@packwire/bytes";
import type { PatchCursor } from "./cursor.ts";
import type { BinaryHunk } from "./file-patch.ts";

// A binary hunk is a zlib stream in base 85. Each line is led by a letter for its number of bytes, and an empty one ends it.

const DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const BYTES_PER_LINE = 52;
/** The digit that stands for a line of no bytes. */
const LENGTH_ZERO = 9;

/** One direction of a `GIT binary patch`, as text. */
export function formatBinaryHunk({ kind, size, deflated }: BinaryHunk): string {
  let text = `${kind} ${size}\n`;
  for (let start = 0; start < deflated.length; start += BYTES_PER_LINE) {
    const bytes = deflated.subarray(start, start + BYTES_PER_LINE);
    text += DIGITS[LENGTH_ZERO + bytes.length];
    for (let offset = 0; offset < bytes.length; offset += 4) {
      const word = [0, 1, 2, 3].reduce((sum, index) => sum * 256 + (bytes[offset + index] ?? 0), 0);
      for (let place = 4; place >= 0; place--) text += DIGITS[Math.floor(word / 85 ** place) % 85];
    }
    text += "\n";
  }
  return `${text}\n`;
}

function decodeLine(line: string): Uint8Array | undefined {
  const length = DIGITS.indexOf(line.charAt(0)) - LENGTH_ZERO;
  const words = Math.ceil(length / 4);
  if (length < 1 || length > BYTES_PER_LINE || line.length !== 5 * words + 2) return undefined;
  const bytes = new Uint8Array(4 * words);
  const view = viewOf(bytes);
  for (let index = 0; index < words; index++) {
    let word = 0;
    for (let place = 1; place <= 5; place++) {
      const digit = DIGITS.indexOf(line[5 * index + place]!);
      word = digit < 0 ? Infinity : word * 85 + digit;
    }
    if (word >= 2 ** 32) return undefined;
    view.setUint32(4 * index, word);
  }
  return bytes.subarray(0, length);
}

/** Undefined if none starts here. */
export function readBinaryHunk(cursor: PatchCursor): BinaryHunk | undefined {
  const [, kind, size] = /^(literal|delta) (\d{1,15})\n?$/.exec(cursor.line) ?? [];
  if (kind !== "literal" && kind !== "delta") return undefined;
  const parts: Uint8Array[] = [];
  for (cursor.advance(); cursor.line !== "\n"; cursor.advance()) {
    const bytes = decodeLine(cursor.line);
    if (!bytes) throw cursor.error("the binary data is malformed");
    parts.push(bytes);
  }
  cursor.advance();
  return { kind, size: Number(size), deflated: concatBytes(parts) };
}
