import { decodeText, GitError, quote, viewOf } from "@packwire/bytes";
import { recode, sameEncoding } from "@packwire/object/internal";

// `working-tree-encoding`. UTF-16 and UTF-32 have rules of their own about byte order marks.

const WIDE = /^utf-?(16|32)(le|be)?(-bom)?$/i;
const BOM = "\ufeff";

function failure(encoding: string, problem: string): GitError {
  return new GitError("unsupported", `the working-tree-encoding ${quote(encoding)} ${problem}`);
}

function recodeStrictly(bytes: Uint8Array, from: string, to: string, encoding: string): Uint8Array {
  const recoded = recode(bytes, from, to);
  if (recoded) return recoded;
  throw failure(
    encoding,
    recode(new Uint8Array(0), from, to) ? "does not fit the content" : "is not supported",
  );
}

/** From UTF-8. */
function encodeAs(content: Uint8Array, encoding: string): Uint8Array {
  const [, bits, order, marked] = WIDE.exec(encoding) ?? [];
  if (!bits) return recodeStrictly(content, "utf-8", encoding, encoding);
  const text = decodeText(content);
  if (/\p{Surrogate}/u.test(text)) throw failure(encoding, "does not fit the content");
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
function decodeFrom(content: Uint8Array, encoding: string): Uint8Array {
  const [, bits, order, marked] = WIDE.exec(encoding) ?? [];
  if (!bits) return recodeStrictly(content, encoding, "utf-8", encoding);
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

/** A `working-tree-encoding`. Few repositories have one, so this file is loaded on demand. */
export interface FileEncoding {
  readonly name: string;
  isCalled(name: string): boolean;
  encode(blob: Uint8Array): Uint8Array;
  decode(file: Uint8Array): Uint8Array;
}

export function fileEncoding(name: string): FileEncoding {
  return {
    name,
    isCalled: (other) => sameEncoding(other, name),
    encode: (blob) => encodeAs(blob, name),
    decode: (file) => decodeFrom(file, name),
  };
}
