import { decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import { type KeyParts, normalizeKey, normalizeSection, splitKey, splitSection } from "./key.ts";
import { type ParsedEntry, type ParsedSection, parseSections } from "./parser.ts";

/** Picks which of a key's values an edit applies to. */
export type ValueFilter = (value: string | null) => boolean;

/** Replaces the text from `start` up to `end`. */
type Splice = readonly [start: number, end: number, text: string];

/** One configuration file. An edit changes only the lines it is about, so comments and layout stay. */
export class ConfigFile {
  readonly #origin: string;
  #text: string;
  #sections: ParsedSection[];

  /** `origin` names the file in messages. */
  constructor(content: Uint8Array | string = "", origin = "the config") {
    this.#origin = origin;
    this.#text = typeof content === "string" ? content : decodeText(content);
    this.#sections = parseSections(this.#text, origin);
  }

  /** In file order, with normalised keys. Includes are not followed. */
  get entries(): { key: string; value: string | null }[] {
    return this.#sections.flatMap(({ entries }) => entries.map(({ key, value }) => ({ key, value })));
  }

  /** Adds a value after the last entry of the key's section, starting that section if there is none. */
  add(key: string, value: string): this {
    const parts = splitKey(key);
    const line = `\t${formatEntry(parts.name, value)}\n`;
    const section = this.#sections.findLast(({ name }) => name === normalizeSection(parts));
    let position = this.#text.length;
    if (section) {
      const { end } = section.entries.at(-1) ?? section;
      position = this.#endOfLine(end) ?? end;
    }
    const before = this.#text.slice(0, position);
    // A final backslash would join the new line to the value before it.
    const separator = /(?<!\\)(?:\\\\)*\\$/.test(before)
      ? "\n\n"
      : /\\\r?\n$|[^\n\ufeff]$/.test(before)
        ? "\n"
        : "";
    return this.#splice([
      [position, position, `${separator}${section ? "" : `${formatHeader(parts)}\n`}${line}`],
    ]);
  }

  /** Replaces the key's value, or adds one. Throws `ambiguous` if that could mean several. */
  set(key: string, value: string, filter?: ValueFilter): this {
    this.#expectOne(key, filter);
    return this.replaceAll(key, value, filter);
  }

  /** Replaces all of the key's values with one, in the place of the last. */
  replaceAll(key: string, value: string, filter?: ValueFilter): this {
    const matches = this.#find(key, filter);
    const last = matches.pop();
    if (!last) return this.add(key, value);
    const replacement: Splice = [last.start, last.end, formatEntry(splitKey(key).name, value)];
    return this.#splice([...matches.map((entry) => this.#removal(entry)), replacement]);
  }

  /** Removes the key's value, and says whether it had one. Throws `ambiguous` if it has several. */
  unset(key: string, filter?: ValueFilter): boolean {
    this.#expectOne(key, filter);
    return this.unsetAll(key, filter);
  }

  /** Removes all of the key's values. A section that is left with no entry and no comment goes too. */
  unsetAll(key: string, filter?: ValueFilter): boolean {
    const matches = new Set(this.#find(key, filter));
    this.#splice(
      this.#sections.flatMap((section, index): Splice[] => {
        const doomed = section.entries.filter((entry) => matches.has(entry));
        const emptied =
          doomed.length > 0 && doomed.length === section.entries.length && !this.#hasComments(index);
        return emptied ? [this.#sectionRemoval(index)] : doomed.map((entry) => this.#removal(entry));
      }),
    );
    return matches.size > 0;
  }

  /** Takes names such as `branch.main`. Says whether there was such a section. */
  renameSection(from: string, to: string): boolean {
    const header = formatHeader(splitSection(to));
    return this.#editSections(from, ({ start, end }) => [start, end, header]);
  }

  removeSection(name: string): boolean {
    return this.#editSections(name, (_, index) => this.#sectionRemoval(index));
  }

  toString(): string {
    return this.#text;
  }

  encode(): Uint8Array {
    return encodeText(this.#text);
  }

  #find(key: string, filter: ValueFilter = () => true): ParsedEntry[] {
    const wanted = normalizeKey(key);
    return this.#sections.flatMap(({ entries }) =>
      entries.filter((entry) => entry.key === wanted && filter(entry.value)),
    );
  }

  #expectOne(key: string, filter: ValueFilter | undefined): void {
    if (this.#find(key, filter).length > 1)
      throw new GitError("ambiguous", `${quote(key)} has multiple values`);
  }

  #editSections(name: string, edit: (section: ParsedSection, index: number) => Splice): boolean {
    const wanted = normalizeSection(splitSection(name));
    const splices = this.#sections.flatMap((section, index) =>
      section.name === wanted ? [edit(section, index)] : [],
    );
    this.#splice(splices);
    return splices.length > 0;
  }

  /** Where the next line starts, unless more than a comment follows `position` on this one. */
  #endOfLine(position: number): number | undefined {
    const rest = /^[ \t\r]*(?:[#;][^\n]*)?(?:\n|$)/.exec(this.#text.slice(position));
    return rest ? position + rest[0].length : undefined;
  }

  #startOfIndent(position: number): number {
    let start = position;
    while (this.#text[start - 1] === " " || this.#text[start - 1] === "\t") start--;
    return start;
  }

  #removal(entry: ParsedEntry): Splice {
    const start = this.#startOfIndent(entry.start);
    const sharesLine = this.#text[start - 1] === "]";
    return [start, this.#endOfLine(entry.end)!, sharesLine ? "\n" : ""];
  }

  #sectionRemoval(index: number): Splice {
    const start = this.#startOfIndent(this.#sections[index]!.start);
    const next = this.#sections[index + 1];
    return [start, next ? this.#startOfIndent(next.start) : this.#text.length, ""];
  }

  /** Whether a comment stands in the section, or between it and the entry or header before it. */
  #hasComments(index: number): boolean {
    const previous = this.#sections[index - 1]!;
    const section = this.#sections[index]!;
    let from = (previous.entries.at(-1) ?? previous).end;
    for (const { start, end } of [section, ...section.entries]) {
      if (/[#;]/.test(this.#text.slice(from, start))) return true;
      from = end;
    }
    return /[#;]/.test(this.#text.slice(from, this.#sections[index + 1]?.start));
  }

  /** The splices are in file order. */
  #splice(splices: readonly Splice[]): this {
    const text = splices.reduceRight(
      (edited, [start, end, insert]) => edited.slice(0, start) + insert + edited.slice(end),
      this.#text,
    );
    this.#sections = parseSections(text, this.#origin);
    this.#text = text;
    return this;
  }
}

function formatHeader({ section, subsection }: Omit<KeyParts, "name">): string {
  return subsection === undefined ? `[${section}]` : `[${section} "${subsection.replace(/["\\]/g, "\\$&")}"]`;
}

function formatEntry(name: string, value: string): string {
  if (value.includes("\0")) throw new GitError("invalid-argument", `the value of ${quote(name)} holds NUL`);
  const escaped = value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  return `${name} = ${/^ | $|[#;\r]/.test(value) ? `"${escaped}"` : escaped}`;
}
