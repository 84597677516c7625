/** A word that a shell would only unquote. A backslash in double quotes escapes just four characters. */
const WORD =
  /[ \t]*("\$@"|(?:'[^']*'|"(?:[^"\\$`]|\\.)*"|\\.|(?![#~])[^\s'"\\|&;<>()$`*?[]|(?<=\S)[#~])+)(?=[ \t]|$)/sy;

function unquote(word: string): string {
  return word.replace(
    /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)/gs,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped!,
  );
}

/** The words that a shell would make of a line, with `args` for `"$@"`. Undefined if it would do more than that. */
export function splitSimpleCommand(
  given: string,
  args: readonly string[],
): { words: string[]; redirects: boolean } | undefined {
  const [, redirection, line = ""] = /^(exec >&2; )?\s*(?:exec )?(.*)$/s.exec(given.trimEnd())!;
  const words: string[] = [];
  for (WORD.lastIndex = 0; WORD.lastIndex < line.length; ) {
    const word = WORD.exec(line)?.[1];
    if (word === undefined || (words.length === 0 && /^\w+=/.test(word))) return undefined;
    words.push(...(word === '"$@"' ? args : [unquote(word)]));
  }
  return { words, redirects: redirection !== undefined };
}
