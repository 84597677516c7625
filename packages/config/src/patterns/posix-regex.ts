const CLASSES: Readonly<Record<string, string>> = {
  alnum: "a-zA-Z0-9",
  alpha: "a-zA-Z",
  blank: " \\t",
  cntrl: "\\0-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: " \\t-\\r",
  upper: "A-Z",
  xdigit: "0-9a-fA-F",
};

export interface PosixRegexOptions {
  /** `basic` has GNU's `\+`, `\?` and `\|`. `fixed` is plain text, and `perl` is passed to JavaScript. Default: `extended`. */
  syntax?: "basic" | "extended" | "fixed" | "perl";
  ignoreCase?: boolean;
  /** Whether `^` and `$` match at each line of the text. */
  lines?: boolean;
}

/** In a basic expression the operators are the escaped forms, and anchors and `*` are special only in their places. */
function extendedFrom(basic: string): string {
  const tokens = basic.match(/\\.|\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|./gs) ?? [];
  const opens = (token: string | undefined): boolean =>
    token === undefined || token === "\\(" || token === "\\|";
  return tokens
    .map((token, index) => {
      const [before, after] = [tokens[index - 1], tokens[index + 1]];
      if (/^\\[(){}|+?]$/.test(token)) return token[1];
      const isPlain =
        /^[(){}|+?]$/.test(token) ||
        (token === "*" && (opens(before) || (before === "^" && opens(tokens[index - 2])))) ||
        (token === "^" && !opens(before)) ||
        (token === "$" && after !== undefined && after !== "\\)" && after !== "\\|");
      return isPlain ? `\\${token}` : token;
    })
    .join("");
}

/** A POSIX regular expression, or undefined if it is malformed. JavaScript's differ mostly inside brackets. */
export function compilePosixRegex(pattern: string, options: PosixRegexOptions = {}): RegExp | undefined {
  const { syntax = "extended" } = options;
  const extended =
    syntax === "basic"
      ? extendedFrom(pattern)
      : syntax === "fixed"
        ? pattern.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
        : pattern;
  let malformed = false;
  const source =
    syntax === "perl"
      ? pattern
      : extended.replace(
          /\\(.)|\[(\^?)(\]?(?:\[:\w+:\]|[^\]])*)\]/gs,
          (whole, escaped?: string, negation?: string, members?: string) => {
            if (escaped !== undefined)
              return escaped === "<"
                ? "\\b(?=\\w)"
                : escaped === ">"
                  ? "\\b(?<=\\w)"
                  : /[^\w]|[wWsSbB1-9]/.test(escaped)
                    ? whole
                    : escaped;
            const inner = members!.replace(/\[:(\w+):\]|[\\\]]/g, (member, name?: string) => {
              malformed ||= name !== undefined && !Object.hasOwn(CLASSES, name);
              return name === undefined ? `\\${member}` : (CLASSES[name] ?? "");
            });
            return `[${negation}${inner}]`;
          },
        );
  if (malformed) return undefined;
  try {
    const regex = new RegExp(source, (options.lines ? "m" : "s") + (options.ignoreCase ? "i" : ""));
    // One that is too large fails only when it is first used.
    regex.test("");
    return regex;
  } catch {
    return undefined;
  }
}
