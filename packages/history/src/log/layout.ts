import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";

const STYLES = ["raw", "medium", "short", "email", "mboxrd", "fuller", "full", "oneline"] as const;
export type Style = (typeof STYLES)[number];

/** What a `--pretty` stands for: one of git's styles, or placeholders. */
export interface Layout {
  readonly style?: Style;
  readonly custom?: string;
  /** Whether a line feed ends each entry, and does not come between them. */
  readonly terminated: boolean;
  /** The style of its dates, which only `--date` overrides. */
  readonly date?: string;
}

/** The built-in layouts, and the aliases of `pretty.<name>`, which cannot hide them. */
function namedLayouts(config: Config): Map<string, Layout | string> {
  const builtIn = new Map<string, Layout | string>(
    STYLES.map((style) => [style, { style, terminated: style === "oneline" }]),
  );
  builtIn.set("reference", { custom: "%h (%s, %ad)", terminated: true, date: "short" });
  const named = new Map(builtIn);
  for (const { key, value } of config.entries) {
    const name = /^pretty\.(.+)/s.exec(key)?.[1];
    if (name && !builtIn.has(name)) named.set(name, value ?? "");
  }
  return named;
}

/** A name may be cut short, and then means the shortest that it starts. */
export function layoutOf(given: string, config: Config): Layout {
  const named = namedLayouts(config);
  let found: Layout | string | undefined = given;
  for (let steps = 0; typeof found === "string" && steps <= named.size; steps++) {
    const text: string = found;
    const [, kind, custom = text] = /^(t?format):(.*)$/s.exec(text) ?? [];
    if (kind || text === "" || text.includes("%")) return { custom, terminated: kind !== "format" };
    const [name] = [...named.keys()]
      .filter((known) => known.toLowerCase().startsWith(text.toLowerCase()))
      .sort((a, b) => a.length - b.length);
    found = name === undefined ? undefined : named.get(name);
  }
  if (typeof found !== "object")
    throw new GitError("invalid-argument", `invalid --pretty format ${quote(given)}`);
  return found;
}
