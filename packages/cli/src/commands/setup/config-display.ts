import { quote } from "@packwire/bytes";
import { type ConfigEntry, type Environment, expandPath, parseBoolean, parseInteger } from "@packwire/config";
import { quotePath } from "@packwire/object";
import type { RepositoryLocation } from "@packwire/store";
import { fatal } from "../../exit.ts";
import { oneOf } from "../../flags/arguments.ts";

const TYPES = {
  bool: "bool",
  int: "int",
  boolOrInt: "bool-or-int",
  boolOrStr: "bool-or-str",
  path: "path",
} as const;

type ValueType = (typeof TYPES)[keyof typeof TYPES];

export interface Display
  extends Partial<Record<keyof typeof TYPES | "null" | "nameOnly" | "showOrigin" | "showScope", boolean>> {
  type?: string;
}

export function typeOf(display: Display): ValueType | undefined {
  const flag = oneOf(display, "type", "bool", "int", "boolOrInt", "boolOrStr", "path");
  if (flag !== "type") return flag && TYPES[flag];
  const type = Object.values(TYPES).find((name) => name === display.type);
  if (!type) throw fatal(`unknown or unsupported --type ${quote(display.type!)}`);
  return type;
}

/** The value in its type's canonical form. */
export function typedValue(
  { key, value }: ConfigEntry,
  type: ValueType | undefined,
  env: Environment,
): string | null {
  const forms = {
    bool: () => parseBoolean(value),
    int: () => parseInteger(value),
    "bool-or-int": () => parseInteger(value) ?? parseBoolean(value),
    "bool-or-str": () => parseBoolean(value) ?? value,
    path: () => (value === null ? undefined : expandPath(value, env.HOME)),
  };
  if (!type) return value;
  const typed = forms[type]();
  if (typed === undefined) throw fatal(`bad ${type} config value ${quote(value ?? "")} for ${quote(key)}`);
  return String(typed);
}

/** `separator` goes between the key and the value. Without one, the key is left out. */
export function formatEntry(
  entry: ConfigEntry,
  separator: string | undefined,
  display: Display,
  { env, location }: { env: Environment; location: RepositoryLocation | undefined },
): string {
  const tab = display.null ? "\0" : "\t";
  let line = display.showScope ? (entry.scope ?? "command") + tab : "";
  if (display.showOrigin) {
    // Git works from the top of the work tree, or from a bare repository's directory, and prints paths from there.
    const top = `${location?.workTree ?? location?.gitDir}/`;
    const path =
      entry.scope !== "global" && entry.path?.startsWith(top) ? entry.path.slice(top.length) : entry.path;
    line += (path === undefined ? "command line:" : `file:${display.null ? path : quotePath(path)}`) + tab;
  }
  const value = display.nameOnly
    ? null
    : typedValue(entry, separator === "=" ? undefined : typeOf(display), env);
  if (separator) line += entry.key + (value === null ? "" : display.null ? "\n" : separator);
  return line + (value ?? "") + (display.null ? "\0" : "\n");
}
