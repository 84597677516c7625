import { concatBytes, decodeText } from "@packwire/bytes";
import { type HashAlgorithm, idLength, type ObjectId } from "@packwire/oid";
import { readerOf } from "./block.ts";
import { readString, readVarint } from "./fields.ts";
import type { RefRecord } from "./records.ts";

const HEX_DIGITS = /* @__PURE__ */ Uint8Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
const USUAL_TEXT = /* @__PURE__ */ new Uint8Array(2 ** 15);

/** A record whose name starts at `start` in the text, and is followed by its ids. */
interface Spelled {
  readonly start: number;
  readonly length: number;
  readonly kind: number;
  readonly updateIndex: number;
  readonly target: string | undefined;
}

/**
 * The ref records from `position`, which is a restart point, to the end of `bytes`. Their names and ids are spelled out
 * into one buffer and decoded together, which is several times quicker than making each string by itself.
 */
export function decodeRefRecords(
  bytes: Uint8Array,
  position: number,
  { hash, minUpdateIndex }: { hash: HashAlgorithm; minUpdateIndex: number },
): RefRecord[] {
  const digits = idLength(hash) * 2;
  const reader = readerOf(bytes);
  const records: Spelled[] = [];
  let text: Uint8Array = USUAL_TEXT;
  let end = 0;
  function take(count: number): number {
    if (count > reader.remaining) throw reader.error("has a record that is cut short");
    reader.position += count;
    return reader.position - count;
  }
  for (reader.position = position; reader.remaining > 0; ) {
    const shared = readVarint(reader);
    const sizeAndKind = readVarint(reader);
    const kind = sizeAndKind % 8;
    const length = shared + (sizeAndKind - kind) / 8;
    const previous = records[records.length - 1];
    if (shared > (previous?.length ?? 0)) throw reader.error("has a malformed key");
    if (kind > 3) throw reader.error(`has a ref of the unknown type ${kind}`);
    let at = take(length - shared);
    if (end + length + 2 * digits > text.length) text = concatBytes([text, text, new Uint8Array(length)]);
    const start = end;
    for (let from = previous?.start ?? 0; end < start + shared; ) text[end++] = text[from++]!;
    while (end < start + length) text[end++] = bytes[at++]!;
    const updateIndex = minUpdateIndex + readVarint(reader);
    const idBytes = kind === 3 ? 0 : (kind * digits) >> 1;
    at = take(idBytes);
    for (const stop = at + idBytes; at < stop; at++) {
      text[end++] = HEX_DIGITS[bytes[at]! >> 4]!;
      text[end++] = HEX_DIGITS[bytes[at]! & 15]!;
    }
    records.push({ start, length, kind, updateIndex, target: kind === 3 ? readString(reader) : undefined });
  }

  const whole = decodeText(text, 0, end);
  // The offsets hold for the string only if every character is one byte.
  const cut = (start: number, length: number): string =>
    whole.length === end ? whole.slice(start, start + length) : decodeText(text, start, start + length);
  return records.map(({ start, length, kind, updateIndex, target }) => {
    const name = cut(start, length);
    if (kind === 0 || kind === 3)
      return { name, updateIndex, value: kind === 0 ? null : { target: target! } };
    const value = { id: cut(start + length, digits) as ObjectId };
    return kind === 1
      ? { name, updateIndex, value }
      : { name, updateIndex, value, peeled: cut(start + length + digits, digits) as ObjectId };
  });
}
