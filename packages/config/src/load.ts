import { GitError, limitExceeded, quote } from "@packwire/bytes";
import { Config, type ConfigEntry, type ConfigScope } from "./config.ts";
import type { Environment } from "./environment.ts";
import { ConfigFile } from "./file.ts";
import type { IncludeContext } from "./patterns/include-condition.ts";
import { expandPath, isAbsolute, parseBoolean } from "./values.ts";

/** A file, which need not exist, or a single entry from the command line or the environment. */
export type ConfigSource = { readonly scope: ConfigScope; readonly path: string } | ConfigEntry;

export interface LoadConfigOptions extends IncludeContext {
  /** Undefined if there is no such file. */
  readFile: (path: string) => Promise<Uint8Array | undefined>;
  /** Whether to follow `include` and `includeIf`. Default: true. */
  includes?: boolean;
  /** Default: 10. */
  maxIncludeDepth?: number;
}

/** The system and global files, weakest first. `systemFiles` are those of the git that is installed. */
export function userConfigSources(
  env: Environment,
  systemFiles: readonly string[] = ["/etc/gitconfig"],
): { scope: ConfigScope; path: string }[] {
  const { GIT_CONFIG_SYSTEM, GIT_CONFIG_GLOBAL, HOME } = env;
  const system = parseBoolean(env.GIT_CONFIG_NOSYSTEM ?? "")
    ? []
    : GIT_CONFIG_SYSTEM === undefined
      ? systemFiles
      : [GIT_CONFIG_SYSTEM];
  const xdg = env.XDG_CONFIG_HOME || (HOME && `${HOME}/.config`);
  const global =
    GIT_CONFIG_GLOBAL === undefined
      ? [xdg && `${xdg}/git/config`, HOME && `${HOME}/.gitconfig`]
      : [GIT_CONFIG_GLOBAL];
  return [...system, ...global].flatMap((path, index) =>
    path ? [{ scope: index < system.length ? "system" : "global", path }] : [],
  );
}

/** Gathers sources, weakest first. An included file's entries take the place of the line that includes it. */
export async function loadConfig(
  sources: readonly ConfigSource[],
  options: LoadConfigOptions,
): Promise<Config> {
  // `hasconfig:` asks about remotes anywhere in the result, so a first pass finds them.
  const survey = new Loader(options, undefined);
  await survey.load(sources);
  if (!survey.sawHasConfig) return new Config(survey.entries);
  const loader = new Loader(
    options,
    survey.entries.filter(isRemoteUrl).map(({ value }) => value ?? ""),
  );
  await loader.load(sources);
  return new Config(loader.entries);
}

function isRemoteUrl({ key }: ConfigEntry): boolean {
  return /^remote\..+\.url$/s.test(key);
}

class Loader {
  readonly entries: ConfigEntry[] = [];
  sawHasConfig = false;
  readonly #options: LoadConfigOptions;
  readonly #remoteUrls: readonly string[] | undefined;

  constructor(options: LoadConfigOptions, remoteUrls: readonly string[] | undefined) {
    this.#options = options;
    this.#remoteUrls = remoteUrls;
  }

  async load(sources: readonly ConfigSource[], depth = 0): Promise<void> {
    const { readFile, includes = true, maxIncludeDepth = 10 } = this.#options;
    for (const source of sources) {
      if ("key" in source) {
        this.entries.push(source);
        if (includes) await this.#include(source, depth);
        continue;
      }
      const content = await readFile(source.path);
      if (!content) continue;
      if (depth > maxIncludeDepth)
        throw limitExceeded(`including ${quote(source.path)}`, "maxIncludeDepth", maxIncludeDepth);
      const { entries } = new ConfigFile(content, `file ${quote(source.path)}`);
      await this.load(
        entries.map((entry) => ({ ...entry, ...source })),
        depth,
      );
    }
  }

  async #include(
    { key, value, scope = "command", path: includer }: ConfigEntry,
    depth: number,
  ): Promise<void> {
    const condition = /^includeif\.(.*)\.path$/s.exec(key)?.[1];
    const directory = includer?.replace(
      isAbsolute(includer) && includer[0] !== "/" ? /[^/\\]*$/ : /[^/]*$/,
      "",
    );
    if (condition === undefined ? key !== "include.path" : !(await this.#holds(condition, includer))) return;
    if (value === null) throw new GitError("invalid-config", `missing value for ${quote(key)}`);
    let path = expandPath(value, this.#options.home);
    if (!isAbsolute(path)) {
      if (directory === undefined)
        throw new GitError("invalid-config", "relative config includes must come from files");
      path = directory + path;
    }
    const before = this.entries.length;
    await this.load([{ scope, path }], depth + 1);
    if (condition?.startsWith("hasconfig:") && this.entries.slice(before).some(isRemoteUrl)) {
      throw new GitError(
        "invalid-config",
        `${quote(path)} is included by hasconfig:remote.*.url, so it cannot set a remote URL`,
      );
    }
  }

  async #holds(condition: string, includer: string | undefined): Promise<boolean> {
    this.sawHasConfig ||= condition.startsWith("hasconfig:remote.*.url:");
    const { conditionHolds } = await import("./patterns/include-condition.ts");
    return conditionHolds(condition, includer, this.#remoteUrls, this.#options);
  }
}
