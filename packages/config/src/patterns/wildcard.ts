import { encodeText } from "@packwire/bytes";

// Glob libraries differ from git on dot files, braces, `**` and bytes that are not UTF-8, and most compile to
// regular expressions that a hostile pattern can make exponential. This one takes pattern × text steps at worst.

export interface WildcardOptions {
  /** Only `**` between slashes matches a slash. */
  pathname?: boolean;
  /** For ASCII letters. */
  ignoreCase?: boolean;
}

/** Tests one byte, given as a character. */
type ByteTest = (byte: string) => boolean;

/** `directories` is `**` and its slash: nothing, or anything that ends in a slash. */
type Token = ByteTest | "segment" | "anything" | "directories";

const CLASSES: Readonly<Record<string, RegExp>> = {
  alnum: /[a-z0-9]/i,
  alpha: /[a-z]/i,
  blank: /[ \t]/,
  cntrl: /[\0-\x1f\x7f]/,
  digit: /\d/,
  graph: /[!-~]/,
  lower: /[a-z]/,
  print: /[ -~]/,
  punct: /[!-/:-@[-`{-~]/,
  space: /[ \t\r\n]/,
  upper: /[A-Z]/,
  xdigit: /[0-9a-f]/i,
};

/** Compiles one of git's wildcard patterns, as in `.gitattributes` or `includeIf`. A malformed one matches nothing. */
export function compileWildcard(pattern: string, options: WildcardOptions = {}): (text: string) => boolean {
  const fold = (text: string): string =>
    options.ignoreCase ? text.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()) : text;
  // Most patterns are a name or `*.extension`.
  const [, star, literal] = /^(\*?)([^*?[\\]*)$/.exec(fold(pattern)) ?? [];
  if (literal !== undefined) {
    if (!star) return (text) => fold(text) === literal;
    return (text) =>
      fold(text).endsWith(literal) &&
      !(options.pathname && text.slice(0, text.length - literal.length).includes("/"));
  }
  const tokens = tokenize(asBytes(pattern), options);
  return (text) => tokens !== undefined && matches(tokens, asBytes(text));
}

/** One character for each byte. */
function asBytes(text: string): string {
  return /[^\0-\x7f]/.test(text)
    ? Array.from(encodeText(text), (byte) => String.fromCharCode(byte)).join("")
    : text;
}

function tokenize(
  pattern: string,
  { pathname = false, ignoreCase = false }: WildcardOptions,
): Token[] | undefined {
  const tokens: Token[] = [];
  const anyCase = (test: ByteTest): ByteTest =>
    ignoreCase
      ? (byte) => (/[a-z]/i.test(byte) ? test(byte.toLowerCase()) || test(byte.toUpperCase()) : test(byte))
      : test;
  for (let position = 0; position < pattern.length; ) {
    const start = position;
    const character = pattern[position++]!;
    if (character === "*") {
      while (pattern[position] === "*") position++;
      const isDouble = position - start > 1 && (start === 0 || pattern[start - 1] === "/");
      if (pathname && isDouble && pattern[position] === "/") {
        position++;
        tokens.push("directories");
      } else {
        tokens.push(!pathname || (isDouble && position === pattern.length) ? "anything" : "segment");
      }
    } else if (character === "?") {
      tokens.push((byte) => !pathname || byte !== "/");
    } else if (character === "[") {
      const negated = pattern[position] === "!" || pattern[position] === "^";
      const set = readSet(pattern, negated ? position + 1 : position);
      if (!set) return undefined;
      const inSet = anyCase(set.test);
      tokens.push((byte) => inSet(byte) !== negated && (!pathname || byte !== "/"));
      position = set.end;
    } else {
      const literal = character === "\\" ? pattern[position++] : character;
      tokens.push(anyCase((byte) => byte === literal));
    }
  }
  return tokens;
}

/** Reads the members of a bracket expression, up to and including its `]`. */
function readSet(pattern: string, start: number): { test: ByteTest; end: number } | undefined {
  const tests: ByteTest[] = [];
  const member = /\[:([^\]]*):\]|(?:\\(.)|([^\\]))(?:-(?:\\(.)|([^\\\]])))?/sy;
  member.lastIndex = start;
  // A `]` that comes first is a member.
  while (tests.length === 0 || pattern[member.lastIndex] !== "]") {
    const match = member.exec(pattern);
    if (!match) return undefined;
    const className = match[1];
    if (className !== undefined && !Object.hasOwn(CLASSES, className)) return undefined;
    const low = match[2] ?? match[3] ?? "";
    const high = match[4] ?? match[5] ?? low;
    tests.push(
      className
        ? (byte) => CLASSES[className]!.test(byte)
        : (byte) => byte === low || (byte >= low && byte <= high),
    );
  }
  return { test: (byte) => tests.some((test) => test(byte)), end: member.lastIndex + 1 };
}

function matches(tokens: readonly Token[], text: string): boolean {
  // After each token, `reached[n]` says whether the pattern so far matches the first n bytes.
  let reached = [true, ...Array<boolean>(text.length).fill(false)];
  for (const token of tokens) {
    const before = reached;
    let open = false;
    reached = before.map((here, length) => {
      const last = text[length - 1];
      if (typeof token === "function") return last !== undefined && before[length - 1]! && token(last);
      open = here || (open && (token !== "segment" || last !== "/"));
      return token === "directories" ? here || (open && last === "/") : open;
    });
    if (!reached.includes(true)) return false;
  }
  return reached[text.length]!;
}
