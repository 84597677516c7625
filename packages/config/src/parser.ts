import { GitError } from "@packwire/bytes";

/** Positions are indexes into the text. */
export interface ParsedEntry {
  readonly key: string;
  /** Null for a name with no `=`, which as a boolean is true. */
  readonly value: string | null;
  readonly start: number;
  /** After the value, before any white space and comment that follow it. */
  readonly end: number;
}

export interface ParsedSection {
  /** Normalised. Empty for what comes before the first header. */
  readonly name: string;
  /** The extent of the header. */
  readonly start: number;
  readonly end: number;
  readonly entries: ParsedEntry[];
}

const BLANK = /(?:[ \t\r\n]+|[#;][^\n]*)/y;
const HEADER = /\[([a-z0-9.-]*)(?:[ \t\r]+"((?:[^"\\\n]|\\[^\n])*)")?\]/iy;
const NAME = /([a-z][a-z0-9-]*)(?:[ \t]*(=)|(?=[ \t]*(?:\r?\n|$)))/iy;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", b: "\b", '"': '"', "\\": "\\" };

/** Reads git's syntax. `onEntry` also sees the entries that come before an error. */
export function parseSections(
  text: string,
  origin: string,
  onEntry?: (entry: ParsedEntry) => void,
): ParsedSection[] {
  let position = text.startsWith("\ufeff") ? 1 : 0;
  const sections: ParsedSection[] = [{ name: "", start: position, end: position, entries: [] }];

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    if (match) position = pattern.lastIndex;
    return match;
  }

  function badLine(): GitError {
    const line = text.slice(0, position).split("\n").length;
    const hint = /^(?:\udcff\udcfe|\udcfe\udcff)|^.?\0/s.test(text)
      ? ": it is UTF-16, and has to be UTF-8"
      : "";
    return new GitError("invalid-config", `bad config line ${line} in ${origin}${hint}`);
  }

  function takeValue(): { value: string; end: number } {
    let value = "";
    let spaces = "";
    let quoted = false;
    let end = position;
    for (; position < text.length && text[position] !== "\n"; position++) {
      const character = text[position]!;
      if (!quoted && (character === "#" || character === ";")) break;
      if (!quoted && " \t\r".includes(character)) {
        if (value) spaces += character;
        continue;
      }
      value += spaces;
      spaces = "";
      if (character === '"') quoted = !quoted;
      else if (character !== "\\") value += character;
      else if (text.startsWith("\r\n", position + 1)) position += 2;
      else if (++position < text.length && text[position] !== "\n") {
        const escaped = ESCAPES[text[position]!];
        if (escaped === undefined) throw badLine();
        value += escaped;
      }
      end = Math.min(position + 1, text.length);
    }
    if (quoted) throw badLine();
    return { value, end };
  }

  while (position < text.length) {
    if (take(BLANK)) continue;
    const start = position;
    const header = take(HEADER);
    if (header) {
      const subsection = header[2]?.replace(/\\(.)/gs, "$1");
      const name = header[1]!.toLowerCase() + (subsection === undefined ? "" : `.${subsection}`);
      if (!name) throw badLine();
      sections.push({ name, start, end: position, entries: [] });
      continue;
    }
    const name = take(NAME);
    if (!name) throw badLine();
    const section = sections.at(-1)!;
    const key = (section.name && `${section.name}.`) + name[1]!.toLowerCase();
    const entry = { key, start, ...(name[2] ? takeValue() : { value: null, end: position }) };
    section.entries.push(entry);
    onEntry?.(entry);
  }
  return sections;
}
