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
/** No file system has a path that needs more, and the bound keeps the patterns here within their stack. */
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

/** Where the name that begins at `from` goes on after some components. Past the end if it has too few. */
function skipComponents(text: string, from: number, components: number): number {
  let start = from;
  for (let left = components; left > 0 && start <= text.length; left--)
    start = text.indexOf("/", start) + 1 || Infinity;
  return start;
}

/** Undefined if nothing is left. */
function stripped(name: string, components: number): string | undefined {
  return name.slice(skipComponents(name, 0, components)).replace(/\/{2,}/g, "/") || undefined;
}

/** The name that `text` starts with, less its first `strip` components. Unless it is quoted, it goes up to `end`. */
export function readName(text: string, strip: number, end: RegExp = /[\t\r\n]/): string | undefined {
  return stripped(readQuoted(text)?.[0] ?? "", strip) ?? stripped(text.split(end, 1)[0]!, strip);
}

export const isNoFile = (text: string): boolean => /^\/dev\/null[ \t\r\n]/.test(text);

/** The space that leaves two names of one length, once they are stripped. The first grows as the second shrinks. */
function findMiddle(text: string, strip: number): number {
  const start = skipComponents(text, 0, strip);
  let [low, high] = [0, text.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (middle - start < text.length - skipComponents(text, middle + 1, strip)) low = middle + 1;
    else high = middle;
  }
  return /[ \t]/.test(text.charAt(low)) ? low : 0;
}

/** The name that follows `diff --git` twice. Spaces are not quoted, so two different names cannot be told apart. */
export function readRepeatedName(line: string, strip: number): string | undefined {
  const text = line.replace(/\r?\n$/, "");
  const gap = text.search(/[ \t]"/);
  const [first, rest] = readQuoted(text) ?? [text.slice(0, gap < 0 ? findMiddle(text, strip) : gap)];
  const second = rest?.trimStart() ?? text.slice(first.length + 1);
  const name = stripped(first, strip);
  return name === stripped(readQuoted(second)?.[0] ?? second, strip) ? name : undefined;
}
