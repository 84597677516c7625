import { GitError, quote } from "@packwire/bytes";
import { normalizeKey } from "./key.ts";
import { parseBoolean, parseInteger } from "./values.ts";

/** From the weakest to the strongest. */
export type ConfigScope = "system" | "global" | "local" | "worktree" | "command";

export interface ConfigEntry {
  /** With its section and its name in lower case. */
  readonly key: string;
  /** Null for a name with no `=`. */
  readonly value: string | null;
  readonly scope?: ConfigScope;
  /** The file it came from, if any. */
  readonly path?: string;
}

/** Settings to look things up in. A value of the wrong kind is an `invalid-config` error that names its file. */
export class Config {
  readonly entries: readonly ConfigEntry[];

  constructor(entries: Iterable<ConfigEntry> = []) {
    this.entries = [...entries];
  }

  /** Every entry for a key, weakest first. */
  find(key: string): ConfigEntry[] {
    const wanted = normalizeKey(key);
    return this.entries.filter((entry) => entry.key === wanted);
  }

  get(key: string): string | undefined {
    return this.#last(key, "string", (value) => value ?? undefined);
  }

  getAll(key: string): string[] {
    return this.find(key).map((entry) => convert(entry, "string", (value) => value ?? undefined));
  }

  getBoolean(key: string): boolean | undefined {
    return this.#last(key, "boolean", parseBoolean);
  }

  /** For a setting such as `core.autocrlf`, which is a boolean or one of some words. */
  getBooleanOr<Word extends string>(key: string, ...words: Word[]): boolean | Word | undefined {
    return this.#last(
      key,
      "boolean",
      (value) => words.find((word) => word === value?.toLowerCase()) ?? parseBoolean(value),
    );
  }

  getInteger(key: string): number | undefined {
    const integer = this.#last(key, "numeric", parseInteger);
    return integer === undefined ? undefined : Number(integer);
  }

  /** The names under a section, such as the remotes under `remote`, in order of first appearance. */
  subsections(section: string): string[] {
    const prefix = `${section.toLowerCase()}.`;
    const keys = this.entries
      .map(({ key }) => key)
      .filter((key) => key.startsWith(prefix) && key.includes(".", prefix.length));
    return [...new Set(keys.map((key) => key.slice(prefix.length, key.lastIndexOf("."))))];
  }

  #last<Value>(
    key: string,
    kind: string,
    parse: (value: string | null) => Value | undefined,
  ): Value | undefined {
    const entry = this.find(key).at(-1);
    return entry && convert(entry, kind, parse);
  }
}

function convert<Value>(
  { key, value, scope, path }: ConfigEntry,
  kind: string,
  parse: (value: string | null) => Value | undefined,
): Value {
  const parsed = parse(value);
  if (parsed !== undefined) return parsed;
  const problem = value === null ? "missing value" : `bad ${kind} config value ${quote(value)}`;
  const origin = path
    ? ` in ${quote(path)}`
    : scope === "command"
      ? `: unable to parse ${quote(key)} from command-line config`
      : "";
  throw new GitError("invalid-config", `${problem} for ${quote(key)}${origin}`);
}
