import { GitError, quote } from "@packwire/bytes";
import type { ConfigEntry } from "./config.ts";
import { normalizeKey } from "./key.ts";

/** Environment variables, as in `process.env`. */
export type Environment = Readonly<Record<string, string | undefined>>;

/** The settings in `GIT_CONFIG_COUNT` and its companions, then those that `git -c` passes in `GIT_CONFIG_PARAMETERS`. */
export function environmentConfig(env: Environment): ConfigEntry[] {
  return [...countedPairs(env), ...parameterPairs(env.GIT_CONFIG_PARAMETERS ?? "")].map(([key, value]) => ({
    key: normalizeKey(key),
    value,
    scope: "command",
  }));
}

/** The environment with `KEY=VALUE` or `KEY` settings added, as `git -c` adds them. */
export function withConfigParameters(env: Environment, settings: readonly string[]): Environment {
  const inQuotes = (text: string): string => `'${text.replace(/['!]/g, "'\\$&'")}'`;
  const words = settings
    .map(splitSetting)
    .map(([key, value]) => `${inQuotes(key)}=${value === null ? "" : inQuotes(value)}`);
  if (words.length === 0) return env;
  return { ...env, GIT_CONFIG_PARAMETERS: [env.GIT_CONFIG_PARAMETERS ?? [], words].flat().join(" ").trim() };
}

type Pair = [key: string, value: string | null];

function splitSetting(setting: string): Pair {
  const equals = setting.indexOf("=");
  return equals < 0 ? [setting, null] : [setting.slice(0, equals), setting.slice(equals + 1)];
}

function* countedPairs(env: Environment): Iterable<Pair> {
  const count = env.GIT_CONFIG_COUNT ?? "";
  if (!/^\d*$/.test(count))
    throw new GitError("invalid-config", `bogus count ${quote(count)} in GIT_CONFIG_COUNT`);
  const required = (name: string): string => {
    const value = env[name];
    if (value === undefined)
      throw new GitError("invalid-config", `GIT_CONFIG_COUNT is ${count}, but ${name} is not set`);
    return value;
  };
  for (let i = 0; i < Number(count); i++)
    yield [required(`GIT_CONFIG_KEY_${i}`), required(`GIT_CONFIG_VALUE_${i}`)];
}

/** Words of `'key'='value'`, `'key'=` or the older `'key=value'`, quoted as for a shell. */
function* parameterPairs(text: string): Iterable<Pair> {
  const quoted = String.raw`'((?:[^']|'\\['!]')*)'`;
  const word = new RegExp(String.raw`\s*${quoted}(=(?:${quoted})?)?(?:\s+|$)`, "y");
  const unquote = (inner: string): string => inner.replace(/'\\(['!])'/g, "$1");
  while (word.lastIndex < text.length) {
    const [, key, assigned, value] = word.exec(text) ?? [];
    if (key === undefined) throw new GitError("invalid-config", "bogus format in GIT_CONFIG_PARAMETERS");
    yield assigned ? [unquote(key), value === undefined ? null : unquote(value)] : splitSetting(unquote(key));
  }
}
