import { concatBytes, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { recode } from "@packwire/object/internal";

/** Anything that is not a digit of base 64 is passed over, and padding may come more than once. */
export function decodeBase64(text: string): Uint8Array {
  const runs = text.replace(/[^A-Za-z0-9+/=]+/g, "").split(/=+/);
  return concatBytes(
    runs.map((run) => {
      const characters = atob(run.length % 4 === 1 ? run.slice(0, -1) : run);
      return new Uint8Array(characters.length).map((_, index) => characters.charCodeAt(index));
    }),
  );
}

export function decodeQuotedPrintable(text: string): Uint8Array {
  return encodeText(
    text.replace(/=(?:\n|$|([0-9a-f]{2}))/gi, (_, hex: string | undefined) => {
      const byte = Number.parseInt(hex ?? "", 16);
      return hex ? String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte) : "";
    }),
  );
}

/** With no charset, the bytes stay as they are. */
export function decodeCharset(bytes: Uint8Array, charset: string | undefined): string {
  const converted = charset ? recode(bytes, charset, "UTF-8") : bytes;
  if (!converted) throw new GitError("invalid-argument", `cannot convert a message from ${quote(charset!)}`);
  return decodeText(converted);
}

/** The space between two of them is not part of the text. */
const ENCODED_WORD = /=\?([^?\s]+)\?([bq])\?([^?]*(?:\?(?!=)[^?]*){0,16})\?=(?:\s+(?==\?))?/gi;

/** A header's value, with the encoded words of RFC 2047 read. */
export function decodeWords(value: string): string {
  const text = value.replace(ENCODED_WORD, (_, charset: string, kind: string, data: string) =>
    decodeCharset(
      /b/i.test(kind) ? decodeBase64(data) : decodeQuotedPrintable(data.replaceAll("_", " ")),
      charset,
    ),
  );
  // A character may have been split between two words.
  return decodeText(encodeText(text));
}
