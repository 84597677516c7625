import { collectBytes, isGitError, quote } from "@packwire/bytes";
import {
  type ConfigEntry,
  ConfigFile,
  type ConfigSource,
  userConfigSources,
  type ValueFilter,
} from "@packwire/config";
import { compilePosixRegex, normalizeKey } from "@packwire/config/internal";
import { readConfig } from "@packwire/store";
import { editConfigFile, outerConfigSources } from "@packwire/store/internal";
import type { Context } from "../../context.ts";
import { Exit, fatal, misuse } from "../../exit.ts";
import { describe, oneOf, parse, usageOf } from "../../flags/arguments.ts";
import { standardInput } from "../../terminal/input.ts";
import { print } from "../../terminal/output.ts";
import { type Display, formatEntry, typedValue, typeOf } from "./config-display.ts";

/** Each action, with the least and the most operands that it takes. */
const ACTIONS = {
  get: [1, 2],
  getAll: [1, 2],
  getRegexp: [1, 2],
  list: [0, 0],
  add: [2, 2],
  replaceAll: [2, 3],
  unset: [1, 2],
  unsetAll: [1, 2],
  renameSection: [2, 2],
  removeSection: [1, 1],
} as const;

type Action = keyof typeof ACTIONS;

interface Flags
  extends Display,
    Partial<
      Record<Action | "global" | "system" | "local" | "worktree" | "fixedValue" | "includes", boolean>
    > {
  file?: string;
  default?: string;
}

const command = describe("config", "[<options>] <name> [<value> [<value-pattern>]]")
  .passThroughOptions()
  .option("--global", "use the user's file")
  .option("--system", "use the system's file")
  .option("--local", "use the repository's file")
  .option("--worktree", "use the work tree's file")
  .option("-f, --file <file>", "use this file")
  .option("--get", "get the last value: name [value-pattern]")
  .option("--get-all", "get all values: name [value-pattern]")
  .option("--get-regexp", "get the values of matching names: name-regex [value-pattern]")
  .option("-l, --list", "list everything")
  .option("--add", "add a value: name value")
  .option("--replace-all", "replace all values: name value [value-pattern]")
  .option("--unset", "remove a value: name [value-pattern]")
  .option("--unset-all", "remove all values: name [value-pattern]")
  .option("--rename-section", "rename a section: old-name new-name")
  .option("--remove-section", "remove a section: name")
  .option("--fixed-value", "take value-pattern as plain text")
  .option("-t, --type <type>", "bool, int, bool-or-int, bool-or-str or path")
  .option("--bool", "--type=bool")
  .option("--int", "--type=int")
  .option("--bool-or-int", "--type=bool-or-int")
  .option("--bool-or-str", "--type=bool-or-str")
  .option("--path", "--type=path")
  .option("-z, --null", "end values with NUL")
  .option("--name-only", "show only names")
  .option("--show-origin", "show each value's file")
  .option("--show-scope", "show each value's scope")
  .option("--includes", "follow includes")
  .option("--no-includes", "do not")
  .option("--default <value>", "with --get, for a name that is not set");

export async function run(args: string[], context: Context): Promise<number> {
  const [flags, operands] = parse<Flags>(command, args);
  const action = oneOf(flags, ...(Object.keys(ACTIONS) as Action[])) ?? (operands.length < 2 ? "get" : "set");
  const [least, most] = action === "set" ? [2, 3] : ACTIONS[action];
  if (operands.length < least || operands.length > most) throw usageOf(command);
  if (flags.default !== undefined && action !== "get") throw misuse("--default is only applicable to --get");
  if (flags.nameOnly && action !== "list" && action !== "getRegexp")
    throw misuse("--name-only is only applicable to --list or --get-regexp");
  const pattern =
    action === "renameSection" || action === "add" || most === least ? undefined : operands[least];
  if (flags.fixedValue && pattern === undefined)
    throw misuse("--fixed-value only applies with 'value-pattern'");
  const filter = valueFilter(pattern, flags.fixedValue);
  const source = await chosenFile(flags, context);

  if (action === "list" || action.startsWith("get"))
    return read(action, operands[0] ?? "", filter, source, flags, context);
  const [name = "", given = ""] = operands;
  if (!action.endsWith("Section")) checkKey(name, 2);
  const type = typeOf(flags);
  const value =
    least === 2 && type && type !== "path"
      ? typedValue({ key: name, value: given }, type, context.env)!
      : given;
  const edits: Record<string, (file: ConfigFile) => unknown> = {
    set: (file) => file.set(name, value, filter),
    add: (file) => file.add(name, value),
    replaceAll: (file) => file.replaceAll(name, value, filter),
    unset: (file) => file.unset(name, filter),
    unsetAll: (file) => file.unsetAll(name, filter),
    renameSection: (file) => file.renameSection(name, given),
    removeSection: (file) => file.removeSection(name),
  };
  let found = true;
  const path = source?.path ?? `${(await context.store()).commonDir}/config`;
  await editConfigFile(context.fs, path, (file) => {
    found = edits[action]!(file) !== false;
  }).catch((error) => {
    if (isGitError(error, "ambiguous"))
      throw new Exit(5, `${error.message}: give a pattern, or use --add, --replace-all or --unset-all`);
    throw isGitError(error, "locked", "io", "not-found", "invalid-argument")
      ? new Exit(255, error.message)
      : error;
  });
  if (!found && action.endsWith("Section")) throw fatal(`no such section: ${quote(name)}`);
  return found ? 0 : 5;
}

type FileSource = Exclude<ConfigSource, ConfigEntry>;

async function chosenFile(flags: Flags, context: Context): Promise<FileSource | undefined> {
  const { env, fs } = context;
  const file = flags.file ?? env.GIT_CONFIG;
  const scope = oneOf({ ...flags, file }, "global", "system", "local", "worktree", "file");
  if (scope === "file") return { scope: "command", path: file! };
  if (scope === "system") {
    const file = outerConfigSources(fs, { ...env, GIT_CONFIG_NOSYSTEM: undefined }).findLast(
      (source) => source.scope === scope,
    );
    if (!file) throw fatal("there is no system config, since git is not installed");
    return file;
  }
  if (scope === "global") {
    const candidates = userConfigSources(env)
      .filter((source) => source.scope === scope)
      .reverse();
    for (const candidate of candidates) if (await fs.stat(candidate.path)) return candidate;
    if (!candidates[0]) throw fatal("$HOME not set");
    return candidates[0];
  }
  if (!scope) return undefined;
  const store = await context.store();
  if (scope === "worktree" && (await store.readConfig()).getBoolean("extensions.worktreeConfig"))
    return { scope: "local", path: `${store.gitDir}/config.worktree` };
  if (scope === "worktree" && (await fs.stat(`${store.commonDir}/worktrees`)))
    throw fatal("--worktree needs extensions.worktreeConfig when there are several work trees");
  return { scope: "local", path: `${store.commonDir}/config` };
}

async function read(
  action: string,
  name: string,
  filter: ValueFilter | undefined,
  source: FileSource | undefined,
  flags: Flags,
  context: Context,
): Promise<number> {
  const { fs, env } = context;
  if (action === "list" && source && !(await fs.stat(source.path)))
    throw fatal(`unable to read config file ${quote(source.path)}`);
  const location = await context.storeIfAny();
  const sources = source?.path === "-" ? await standardInputEntries(context) : source && [source];
  const { entries } = await readConfig(fs, { env, location, sources, includes: flags.includes ?? !source });

  // A pattern's section and name are lowered, as those of keys are.
  const lowered = name.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
  const keyPattern = action === "getRegexp" ? regex(lowered) : undefined;
  const key = action === "get" || action === "getAll" ? checkKey(name, 1) : undefined;
  let found = entries.filter(
    (entry) =>
      (key ? entry.key === key : (keyPattern?.test(entry.key) ?? true)) && (filter?.(entry.value) ?? true),
  );
  if (action === "get")
    found =
      found.length === 0 && flags.default !== undefined
        ? [{ key: key!, value: flags.default }]
        : found.slice(-1);
  const keyed = action === "list" ? "=" : action === "getRegexp" ? " " : undefined;
  print(found.map((entry) => formatEntry(entry, keyed, flags, { env, location })).join(""));
  return found.length > 0 || action === "list" ? 0 : 1;
}

async function standardInputEntries({ signal }: Context): Promise<ConfigEntry[]> {
  return new ConfigFile(await collectBytes(standardInput(signal)), "standard input").entries;
}

/** `status` is for a key that lacks its section or its name. */
function checkKey(key: string, status: number): string {
  try {
    return normalizeKey(key);
  } catch (error) {
    throw isGitError(error) ? new Exit(/^.+\.[^.]+$/s.test(key) ? 1 : status, error.message) : error;
  }
}

function regex(pattern: string): RegExp {
  const compiled = compilePosixRegex(pattern);
  if (!compiled) throw new Exit(6, `invalid pattern: ${quote(pattern)}`);
  return compiled;
}

function valueFilter(pattern: string | undefined, fixed: boolean | undefined): ValueFilter | undefined {
  if (pattern === undefined) return undefined;
  if (fixed) return (value) => value === pattern;
  const compiled = regex(pattern.replace(/^!/, ""));
  return (value) => compiled.test(value ?? "") !== pattern.startsWith("!");
}
