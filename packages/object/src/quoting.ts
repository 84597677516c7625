import { decodeText, encodeText } from "@packwire/bytes";

const LETTERS = 'abtnvfr"\\';
const MEANINGS = '\x07\b\t\n\v\f\r"\\';

/**
 * A path as git prints it: in double quotes with C's escapes, if it holds anything unusual. With `ascii` false,
 * as under `core.quotePath = false`, characters beyond ASCII are not unusual.
 */
export function quotePath(path: string, options: { ascii?: boolean } = {}): string {
  const unusual = options.ascii === false ? /[\0-\x1f"\\\x7f]/g : /[^ !#-[\]-~]/gu;
  const escaped = path.replace(unusual, (character) => {
    const letter = LETTERS[MEANINGS.indexOf(character)];
    return letter
      ? `\\${letter}`
      : Array.from(encodeText(character), (byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  });
  return escaped === path ? path : `"${escaped}"`;
}

/** What a quoted path stands for. Undefined unless all of `text` is one well-formed quotation. */
export function unquotePath(text: string): string | undefined {
  const inner = /^"((?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*)"$/.exec(text)?.[1];
  const bytewise = inner?.replace(/\\(\d{3}|.)/g, (_, code: string) => {
    if (code.length === 1) return MEANINGS[LETTERS.indexOf(code)]!;
    const byte = Number.parseInt(code, 8);
    return String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte);
  });
  // Escaped bytes that together are valid UTF-8 become their character.
  return bytewise && decodeText(encodeText(bytewise));
}
