import { GitError, quote } from "@packwire/bytes";
import type { AttributeValue } from "@packwire/graph/internal";
import type { FilePatch, HunkLine } from "@packwire/text-diff";

/** The names that `core.whitespace` turns on, and how wide a tab is. */
interface Rules {
  readonly names: ReadonlySet<string>;
  readonly tabWidth: number;
}

const USUAL = ["blank-at-eol", "blank-at-eof", "space-before-tab"];

function parseRules(text: string): Rules {
  const names = new Set(USUAL);
  let tabWidth = 8;
  for (const word of text.split(/[\s,]+/)) {
    const name = word.replace(/^-/, "");
    if (name.startsWith("tabwidth=")) tabWidth = Number(name.slice("tabwidth=".length)) || tabWidth;
    for (const rule of name === "trailing-space" ? ["blank-at-eol", "blank-at-eof"] : [name])
      names[word === name ? "add" : "delete"](rule);
  }
  if (names.has("tab-in-indent") && names.has("indent-with-non-tab"))
    throw new GitError("invalid-config", `the white space rules ${quote(text)} contradict each other`);
  return { names, tabWidth };
}

/** A path's rules, from its `whitespace` attribute and `core.whitespace`. */
export function whitespaceRules(attribute: AttributeValue, configured = ""): Rules {
  const rules = parseRules(typeof attribute === "string" ? attribute : configured);
  if (typeof attribute !== "boolean") return rules;
  return { ...rules, names: new Set(attribute ? [...USUAL, "indent-with-non-tab", "incomplete-line"] : []) };
}

/** Whether the file that a patch was made from has CRLF, which is then neither an error nor to be converted. */
export function expectsCrlf({ hunks }: FilePatch): boolean {
  return hunks.some(({ lines }) => lines.some(({ kind, text }) => kind !== "added" && text.endsWith("\r")));
}

function problemOf(
  { text, noNewline }: HunkLine,
  { names, tabWidth }: Rules,
  allowsCr: boolean,
): string | undefined {
  const line = allowsCr ? text.replace(/\r$/, "") : text;
  const indent = /^[ \t]*/.exec(line)![0];
  if (names.has("blank-at-eol") && /[ \t\r]$/.test(line)) return "trailing whitespace";
  if (names.has("space-before-tab") && indent.includes(" \t")) return "space before tab in indent";
  if (names.has("indent-with-non-tab") && indent.length - indent.lastIndexOf("\t") > tabWidth)
    return "indent with spaces";
  if (names.has("tab-in-indent") && indent.includes("\t")) return "tab in indent";
  return names.has("incomplete-line") && noNewline ? "no newline at the end of file" : undefined;
}

/** What is wrong with the lines that a patch adds, each with its line in the new file. */
export function* findWhitespaceErrors(
  patch: FilePatch,
  rules: Rules,
): Iterable<[line: number, problem: string]> {
  const allowsCr = rules.names.has("cr-at-eol") || expectsCrlf(patch);
  for (const line of patch.hunks.flatMap(({ lines }) => lines)) {
    const problem = line.kind === "added" && problemOf(line, rules, allowsCr);
    if (problem) yield [line.newNumber!, problem];
  }
  const last = patch.hunks.at(-1)?.lines.at(-1);
  if (rules.names.has("blank-at-eof") && last?.kind === "added" && /^[ \t\r]*$/.test(last.text))
    yield [last.newNumber!, "new blank line at EOF"];
}
