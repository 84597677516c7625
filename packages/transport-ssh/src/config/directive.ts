import { GitError } from "@packwire/bytes";

/** One line of an ssh_config. */
export interface Directive {
  /** In lower case. */
  readonly keyword: string;
  /** The keyword as it was typed, and where: for messages. */
  readonly label: string;
  /** Undefined if a quote is left open. */
  readonly words: readonly string[] | undefined;
  /** All that follows the keyword. Commands are taken from here, with their quotes and any `#`. */
  readonly rest: string;
  /** The file that reading began with, which may have included this line's. */
  readonly root: string;
}

/** A backslash escapes only a quote, a backslash or a bare space, so `C:\Users\me` can be written as it is. */
function splitWords(text: string): string[] | undefined {
  const words: string[] = [];
  let word: string | undefined;
  let open = "";
  for (let at = 0; at < text.length; at++) {
    const [character, next = ""] = [text[at]!, text[at + 1]];
    if (!open && /[ \t]/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    if (word === undefined && character === "#") break;
    word ??= "";
    if (character === "\\" && (/["'\\]/.test(next) || (next === " " && !open))) word += text[++at];
    else if (character === open) open = "";
    else if (!open && /["']/.test(character)) open = character;
    else word += character;
  }
  if (open) return undefined;
  return word === undefined ? words : [...words, word];
}

/** Undefined for a blank line or a comment. */
export function parseDirective(line: string, origin: string, root: string): Directive | undefined {
  const [, quoted, bare, rest = ""] = /^(?:"([^"]*)"|([^\s=]*))\s*=?\s*(.*)$/s.exec(line.trim())!;
  const name = quoted ?? bare!;
  if (name.startsWith("#") || (name === "" && rest === "")) return undefined;
  // `Include *` can reach a private key, whose lines must not be shown.
  const label = /^[a-z]{1,32}(?:\d\d[a-z]*)?$/i.test(name) ? `${name} at ${origin}` : `the line at ${origin}`;
  return { keyword: name.toLowerCase(), label, words: splitWords(rest), rest, root };
}

export function invalidDirective({ label }: Directive, problem: string): GitError {
  return new GitError("invalid-config", `in the SSH configuration, ${label} ${problem}`);
}

export function wordsOf(directive: Directive): readonly string[] {
  if (directive.rest === "") throw invalidDirective(directive, "has no value");
  if (!directive.words) throw invalidDirective(directive, "leaves a quote open");
  return directive.words;
}
