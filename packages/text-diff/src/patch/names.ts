import { decodeText, encodeText } from "@packwire/bytes";

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  t: "\t",
  n: "\n",
  v: "\v",
  f: "\f",
  r: "\r",
};
/** No file system has a longer path, and the bound keeps the search for a header's two names short. */
export const LONGEST_HEADER_LINE: number = 64 * 1024;

/** The name in C's quotes that `text` starts with, if it does, and what follows. */
function readQuoted(text: string): [name: string, rest: string] | undefined {
  const [whole, inner] = /^"((?:[^"\\]|\\[abtnvfr"\\]|\\[0-3][0-7]{2})*)"/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const bytewise = inner!.replace(/\\(?:(\d{3})|(.))/g, (_, octal: string, letter: string) => {
    const byte = Number.parseInt(octal, 8);
    return octal ? String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte) : (ESCAPES[letter] ?? letter);
  });
  return [decodeText(encodeText(bytewise)), text.slice(whole.length)];
}

/** Undefined if nothing is left. */
function stripped(name: string, components: number): string | undefined {
  let start = 0;
  for (let left = components; left > 0; left--) {
    start = name.indexOf("/", start) + 1;
    if (start === 0) return undefined;
  }
  return name.slice(start).replace(/\/{2,}/g, "/") || undefined;
}

/** The name that `text` starts with, less its first `strip` components. Unless it is quoted, it goes up to `end`. */
export function readName(text: string, strip: number, end: RegExp = /[\t\r\n]/): string | undefined {
  return stripped(readQuoted(text)?.[0] ?? "", strip) ?? stripped(text.split(end, 1)[0]!, strip);
}

export const isNoFile = (text: string): boolean => /^\/dev\/null[ \t\r\n]/.test(text);

/** The name that follows `diff --git` twice. Spaces are not quoted, so two different names cannot be told apart. */
export function readRepeatedName(line: string, strip: number): string | undefined {
  const text = line.replace(/\r?\n$/, "");
  const quoted = readQuoted(text);
  if (quoted) {
    const name = stripped(quoted[0], strip);
    return name === readName(quoted[1].trimStart(), strip) ? name : undefined;
  }
  for (const { index } of text.matchAll(/[ \t]/g)) {
    const name = stripped(text.slice(0, index), strip);
    const rest = text.slice(index + 1);
    if (name && name === stripped(readQuoted(rest)?.[0] ?? rest, strip)) return name;
  }
  return undefined;
}
