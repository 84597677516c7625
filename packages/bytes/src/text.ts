import { compareBytes } from "./arrays.ts";

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const encoder = /* @__PURE__ */ new TextEncoder();

/** Below this length a loop beats the cost of calling into the platform's codec. */
const SHORT = 24;

/** In Unicode mode a surrogate matches only when it is not half of a pair. */
const ESCAPED_BYTE = /[\udc80-\udcff]/u;

/**
 * Decodes UTF-8 without loss: a byte that is not part of a valid sequence becomes the lone surrogate
 * U+DC80 plus its low seven bits, which `encodeText` turns back into that byte.
 */
export function decodeText(bytes: Uint8Array, start = 0, end: number = bytes.length): string {
  if (end - start <= SHORT) {
    let ascii = "";
    let position = start;
    while (position < end && bytes[position]! < 0x80) ascii += String.fromCharCode(bytes[position++]!);
    if (position >= end) return ascii;
  }
  const span = bytes.subarray(start, end);
  const text = decoder.decode(span);
  return text.includes("\ufffd") ? decodeWithEscapes(span) : text;
}

function decodeWithEscapes(bytes: Uint8Array): string {
  let text = "";
  let validFrom = 0;
  for (let position = 0; position < bytes.length; ) {
    const length = sequenceLength(bytes, position);
    if (length === 0) {
      if (validFrom < position) text += decoder.decode(bytes.subarray(validFrom, position));
      text += String.fromCharCode(0xdc00 | bytes[position]!);
      validFrom = position + 1;
    }
    position += length || 1;
  }
  return text + decoder.decode(bytes.subarray(validFrom));
}

/** The length of the well-formed UTF-8 sequence at `position`, or 0. */
function sequenceLength(bytes: Uint8Array, position: number): number {
  const lead = bytes[position]!;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // The second byte's range rules out overlong forms, surrogates and code points past U+10FFFF.
  const second = bytes[position + 1] ?? 0;
  if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return 0;
  for (let i = 2; i < length; i++) {
    if (((bytes[position + i] ?? 0) & 0xc0) !== 0x80) return 0;
  }
  return length;
}

/** The inverse of `decodeText`. */
export function encodeText(text: string): Uint8Array {
  if (!ESCAPED_BYTE.test(text)) return encoder.encode(text);
  const bytes = new Uint8Array(text.length * 3);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    let point = text.codePointAt(i)!;
    if (point < 0x80 || (point >= 0xdc80 && point <= 0xdcff)) {
      bytes[length++] = point;
      continue;
    }
    if (point > 0xffff) i++;
    else if (point >= 0xd800 && point <= 0xdfff) point = 0xfffd;
    const following = point < 0x800 ? 1 : point < 0x1_0000 ? 2 : 3;
    bytes[length++] = (0xff80 >> following) | (point >> (6 * following));
    for (let shift = 6 * following - 6; shift >= 0; shift -= 6)
      bytes[length++] = 0x80 | ((point >> shift) & 0x3f);
  }
  return bytes.slice(0, length);
}

/** Orders strings by their encoded bytes, as git does. `<` orders by UTF-16 units, which differs. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return x < 0xd800 && y < 0xd800 ? x - y : compareBytes(encodeText(a), encodeText(b));
  }
  return a.length - b.length;
}

/** Spells control characters and bytes that are not UTF-8 as `\xNN`, so that a terminal shows them as text. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\0-\x1f\x7f-\x9f\udc80-\udcff]/gu,
    (character) => `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, "0")}`,
  );
}
