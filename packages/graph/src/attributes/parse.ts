import { decodeText } from "@packwire/bytes";
import { unquotePath } from "@packwire/object";
import { compilePattern } from "./pattern.ts";

/** True for `name`, false for `-name`, text for `name=text`, and undefined for `!name`. */
export type AttributeValue = boolean | string | undefined;

export type Assignment = readonly [name: string, value: AttributeValue];

export interface AttributesFile {
  /** `matches` takes a path from the directory that the rule is in. A directory's ends in a slash. */
  readonly rules: readonly {
    readonly matches: (path: string) => boolean;
    readonly assignments: readonly Assignment[];
  }[];
  readonly macros: ReadonlyMap<string, readonly Assignment[]>;
}

const LONGEST_LINE = 2047;
const MACRO = "[attr]";

/** Reads a `.gitattributes`. As in git, a line that is malformed or too long is passed over. */
export function parseAttributes(content: Uint8Array, ignoreCase: boolean): AttributesFile {
  const rules: AttributesFile["rules"][number][] = [];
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
    else if (!pattern.startsWith("!")) rules.push({ matches: compileRule(pattern, ignoreCase), assignments });
  }
  return { rules, macros };
}

/** A pattern that ends in a slash is for directories alone, and does not reach the files in them. */
function compileRule(pattern: string, ignoreCase: boolean): (path: string) => boolean {
  const forFiles = !pattern.endsWith("/");
  const matches = compilePattern(forFiles ? pattern : pattern.slice(0, -1), ignoreCase);
  return (path) => (path.endsWith("/") ? matches(path.slice(0, -1)) : forFiles && matches(path));
}

function parseAssignment(word: string): Assignment {
  const [, sign, name = "", value] = /^([-!]?)([^=]*)(?:=(.*))?$/s.exec(word)!;
  return [name, sign === "-" ? false : sign === "!" ? undefined : (value ?? true)];
}
