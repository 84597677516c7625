import { concatBytes, GitError } from "@packwire/bytes";
import { quote, viewOf } from "@packwire/bytes/internal";

// `working-tree-encoding`. Git hands it to iconv; the platform decodes most of what that does, but encodes only UTF-8.

const WIDE = /^utf-?(16|32)(le|be)?(-bom)?$/i;
const LATIN_1 = /^(?:latin-?1|iso-?8859-1)$/i;
const BOM = "\ufeff";

function failure(encoding: string, problem: string): GitError {
  return new GitError("unsupported", `the working-tree-encoding ${quote(encoding)} ${problem}`);
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch (error) {
    throw failure(encoding, error instanceof RangeError ? "is not supported" : "does not fit the content");
  }
}

/** From UTF-8. */
export function encodeAs(content: Uint8Array, encoding: string): Uint8Array {
  const text = decodeStrictly(content, "utf-8");
  const [, bits, order, marked] = WIDE.exec(encoding) ?? [];
  if (!bits) return encodeByTable(text, encoding);
  const whole = (marked || !order ? BOM : "") + text;
  const units =
    bits === "16"
      ? Array.from(whole.split(""), (unit) => unit.charCodeAt(0))
      : Array.from(whole, (point) => point.codePointAt(0)!);
  const width = Number(bits) / 8;
  const bytes = new Uint8Array(units.length * width);
  const view = viewOf(bytes);
  for (const [index, unit] of units.entries())
    view[width === 2 ? "setUint16" : "setUint32"](index * width, unit, order?.toLowerCase() !== "be");
  return bytes;
}

/** To UTF-8. */
export function decodeFrom(content: Uint8Array, encoding: string): Uint8Array {
  const [, bits, order, marked] = WIDE.exec(encoding) ?? [];
  if (!bits) return new TextEncoder().encode(decodeNarrow(content, encoding));
  const width = Number(bits) / 8;
  if (content.length % width !== 0) throw failure(encoding, "does not fit the content");
  const view = viewOf(content);
  const unitAt = (offset: number, little: boolean): number =>
    view[width === 2 ? "getUint16" : "getUint32"](offset, little);
  const markedLittle = [true, false].find((little) => unitAt(0, little) === 0xfeff);
  if (!marked && (markedLittle === undefined) === !order)
    throw failure(encoding, order ? "forbids a byte order mark" : "needs a byte order mark");
  const little = markedLittle ?? order?.toLowerCase() === "le";
  let text = "";
  for (let offset = markedLittle === undefined ? 0 : width; offset < content.length; offset += width) {
    const unit = unitAt(offset, little);
    if (unit > 0x10ffff) throw failure(encoding, "does not fit the content");
    text += String.fromCodePoint(unit);
  }
  if (/\p{Surrogate}/u.test(text)) throw failure(encoding, "does not fit the content");
  return new TextEncoder().encode(text);
}

/** The web takes Latin-1 to mean Windows-1252. */
function decodeNarrow(bytes: Uint8Array, encoding: string): string {
  return LATIN_1.test(encoding)
    ? Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")
    : decodeStrictly(bytes, encoding);
}

const tables = new Map<string, Map<string, Uint8Array>>();

/** Inverts the decoder, over every sequence of one byte or two. */
function encodeByTable(text: string, encoding: string): Uint8Array {
  let table = tables.get(encoding);
  if (!table) {
    decodeNarrow(new Uint8Array(0), encoding);
    const decoder = LATIN_1.test(encoding) ? undefined : new TextDecoder(encoding);
    const known = new Map<string, Uint8Array>();
    const learn = (...sequence: number[]): boolean => {
      const bytes = Uint8Array.from(sequence);
      const character = decoder?.decode(bytes) ?? String.fromCharCode(...sequence);
      const isOne = character.length === 1 && character !== "\ufffd";
      if (isOne && !known.has(character)) known.set(character, bytes);
      return isOne;
    };
    const leads = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn(byte));
    for (const lead of leads) for (let byte = 0x40; byte < 256; byte++) learn(lead, byte);
    table = known;
    tables.set(encoding, table);
  }
  return concatBytes(
    Array.from(text, (character) => {
      const bytes = table.get(character);
      if (!bytes) throw failure(encoding, `has no ${quote(character)}`);
      return bytes;
    }),
  );
}
