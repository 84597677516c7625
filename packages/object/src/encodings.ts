import { encodeText } from "@packwire/bytes";

// Git hands encodings to iconv. The platform decodes most of what that does, under the web's names, but encodes only UTF-8.

/** iconv's names that the web does not have, without their punctuation. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^euc(jp|kr)$/, "euc-$1"],
  [/^iso2022jp$/, "iso-2022-jp"],
  [/^(?:shiftjis|cp932)$/, "shift_jis"],
  [/^(?:euccn|cp936)$/, "gbk"],
  [/^(?:uhc|cp949)$/, "euc-kr"],
  [/^cp950$/, "big5"],
  [/^cp874$/, "windows-874"],
  [/^koi8([ru])$/, "koi8-$1"],
  [/^latin9$/, "iso-8859-15"],
  [/^(?:latin|l|iso8859)1$/, "iso-8859-1"],
  [/^utf8$/, "utf-8"],
];

function labelOf(name: string): string {
  const bare = name.toLowerCase().replace(/[-_]/g, "");
  const alias = ALIASES.find(([pattern]) => pattern.test(bare));
  return alias ? bare.replace(...alias) : name.toLowerCase();
}

export function sameEncoding(first: string, second: string): boolean {
  return first === second || labelOf(first) === labelOf(second);
}

type Decode = (bytes: Uint8Array) => string;

/** The web takes ASCII and Latin-1 to mean Windows-1252. Throws if the label is unknown. */
function decoderFor(label: string, fatal: boolean): Decode {
  if (/^(?:iso-8859-1|(?:us-)?ascii)$/.test(label)) {
    const limit = label.endsWith("ascii") ? 0x80 : 0x100;
    return (bytes) => Array.from(bytes, (byte) => String.fromCharCode(byte < limit ? byte : 0xfffd)).join("");
  }
  const decoder = new TextDecoder(label, { fatal, ignoreBOM: true });
  // Streaming keeps Node off a short cut that reads Windows-1252 as Latin-1.
  return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
}

const tables = /* @__PURE__ */ new Map<string, Map<string, number[]>>();

/** Inverts a decoder, over every sequence of one byte or two. */
function tableFor(label: string): Map<string, number[]> {
  if (tables.has(label)) return tables.get(label)!;
  const decode = decoderFor(label, false);
  const table = new Map<string, number[]>();
  function learn(...sequence: number[]): boolean {
    const character = decode(Uint8Array.from(sequence));
    const isOne = character.length === 1 && character !== "\ufffd";
    if (isOne && !table.has(character)) table.set(character, sequence);
    return isOne;
  }
  const leads = Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => !learn(byte));
  for (const lead of leads) for (let byte = 0x40; byte < 256; byte++) learn(lead, byte);
  tables.set(label, table);
  return table;
}

function encodeByTable(text: string, label: string): Uint8Array | undefined {
  const table = tableFor(label);
  const sequences = Array.from(text, (character) => table.get(character));
  return sequences.every((sequence) => sequence !== undefined)
    ? Uint8Array.from(sequences.flat())
    : undefined;
}

/** ISO-2022-JP is the pairs of EUC-JP without their high bits, between escapes. */
function encodeWithEscapes(text: string): Uint8Array | undefined {
  const pairs = encodeByTable(text, "euc-jp");
  if (!pairs || pairs.includes(0x8e)) return undefined;
  return encodeText(
    decoderFor(
      "iso-8859-1",
      true,
    )(pairs).replace(
      /[\x80-\xff]+/g,
      (run) => `\x1b$B${run.replace(/./g, (byte) => String.fromCharCode(byte.charCodeAt(0) & 0x7f))}\x1b(B`,
    ),
  );
}

/** Undefined if either encoding is unknown, the bytes are not in the first, or the second lacks a character. */
export function recode(bytes: Uint8Array, from: string, to: string): Uint8Array | undefined {
  const [source, target] = [labelOf(from), labelOf(to)];
  if (source === target) return bytes;
  try {
    const text = decoderFor(source, true)(bytes);
    if (source.endsWith("ascii") && text.includes("\ufffd")) return undefined;
    if (target === "utf-8") return encodeText(text);
    return target === "iso-2022-jp" ? encodeWithEscapes(text) : encodeByTable(text, target);
  } catch {
    return undefined;
  }
}
