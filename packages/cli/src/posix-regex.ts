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

/** A POSIX extended regular expression, or undefined if it is malformed. JavaScript's differ mostly inside brackets. */
export function compilePosixRegex(pattern: string): RegExp | undefined {
  let malformed = false;
  const source = pattern.replace(
    /\\(.)|\[(\^?)(\]?(?:\[:\w+:\]|[^\]])*)\]/gs,
    (whole, escaped?: string, negation?: string, members?: string) => {
      if (escaped !== undefined)
        return /[<>]/.test(escaped) ? "\\b" : /[^\w]|[wWsSbB1-9]/.test(escaped) ? whole : escaped;
      const inner = members!.replace(/\[:(\w+):\]|[\\\]]/g, (member, name?: string) => {
        malformed ||= name !== undefined && !Object.hasOwn(CLASSES, name);
        return name === undefined ? `\\${member}` : (CLASSES[name] ?? "");
      });
      return `[${negation}${inner}]`;
    },
  );
  try {
    return malformed ? undefined : new RegExp(source, "s");
  } catch {
    return undefined;
  }
}
