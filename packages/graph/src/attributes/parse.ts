import { decodeText } from "@packwire/bytes";
import { unquotePath } from "@packwire/object";
import { compilePattern } from "./pattern.ts";

/** True for `name`, false for `-name`, text for `name=text`, and undefined for `!name`. */
export type AttributeValue = boolean | string | undefined;

export type Assignment = readonly [name: string, value: AttributeValue];

interface Rule {
  /** The character that every match ends in, if there is one. */
  readonly last: string | undefined;
  matches(path: string): boolean;
  readonly assignments: readonly Assignment[];
}

export interface AttributesFile {
  /**
   * The rules that fit a path, the strongest first. It starts in the directory that the file is in, and a directory's ends
   * in a slash.
   */
  rulesFor(path: string): readonly Pick<Rule, "assignments">[];
  readonly macros: ReadonlyMap<string, readonly Assignment[]>;
}

const LONGEST_LINE = 2047;
const MACRO = "[attr]";

/** Reads a `.gitattributes`. As in git, a line that is malformed or too long is passed over. */
export function parseAttributes(content: Uint8Array, ignoreCase: boolean): AttributesFile {
  const rules: Rule[] = [];
  const macros = new Map<string, Assignment[]>();
  for (const line of decodeText(content).split("\n")) {
    if (line.length > LONGEST_LINE) continue;
    const [, first, rest = ""] = /^[ \t\r]*("(?:[^"\\]|\\.)*"|[^ \t\r#][^ \t\r]*)(.*)$/s.exec(line) ?? [];
    if (first === undefined) continue;
    const pattern = unquotePath(first) ?? first;
    const assignments = rest
      .split(/[ \t\r]+/)
      .filter(Boolean)
      .map(parseAssignment);
    if (assignments.some(([name]) => !/^[\w.][\w.-]*$/.test(name))) continue;
    if (pattern.startsWith(MACRO)) macros.set(pattern.slice(MACRO.length), assignments);
    // There are no negative patterns here.
    else if (!pattern.startsWith("!")) rules.push({ ...compileRule(pattern, ignoreCase), assignments });
  }
  rules.reverse();
  // Most rules are for an extension, so a path's last character rules out nearly all.
  const byLast = new Map<string | undefined, Rule[]>();
  function rulesFor(path: string): Rule[] {
    const last = path.at(path.endsWith("/") ? -2 : -1);
    if (!byLast.has(last))
      byLast.set(
        last,
        rules.filter((rule) => (rule.last ?? last) === last),
      );
    return byLast.get(last)!.filter((rule) => rule.matches(path));
  }
  return { rulesFor, macros };
}

/** A pattern that ends in a slash is for directories alone, and does not reach the files in them. */
function compileRule(given: string, ignoreCase: boolean): Omit<Rule, "assignments"> {
  const forFiles = !given.endsWith("/");
  const pattern = forFiles ? given : given.slice(0, -1);
  const stem = ignoreCase ? "" : /^\/?([\w./-]*)/.exec(pattern)![1]!;
  // The general matcher is slow for all that is in a directory, which is a common rule.
  const isSubtree = stem.endsWith("/") && pattern.replace(/^\//, "") === `${stem}**`;
  const fits = isSubtree ? (path: string) => path.startsWith(stem) : compilePattern(pattern, ignoreCase);
  return {
    last: ignoreCase ? undefined : /\w$/.exec(pattern)?.[0],
    matches: (path) =>
      path.includes(stem) && (path.endsWith("/") ? fits(path.slice(0, -1)) : forFiles && fits(path)),
  };
}

function parseAssignment(word: string): Assignment {
  const [, sign, name = "", value] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(word)!;
  return [name, sign === "-" ? false : sign === "!" ? undefined : (value ?? true)];
}
