import { quote } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { nodeFileSystem } from "@packwire/fs/node";
import { fatal, misuse } from "../exit.ts";

/** The options that stand for a variable, with its value if they take none. */
const VARIABLES: Readonly<Record<string, readonly [name: string, value?: string]>> = {
  "--git-dir": ["GIT_DIR"],
  "--work-tree": ["GIT_WORK_TREE"],
  "--namespace": ["GIT_NAMESPACE"],
  "--attr-source": ["GIT_ATTR_SOURCE"],
  "--no-replace-objects": ["GIT_NO_REPLACE_OBJECTS", "1"],
  "--no-lazy-fetch": ["GIT_NO_LAZY_FETCH", "1"],
  "--no-optional-locks": ["GIT_OPTIONAL_LOCKS", "0"],
  "--no-advice": ["GIT_ADVICE", "0"],
  "--literal-pathspecs": ["GIT_LITERAL_PATHSPECS", "1"],
  "--no-literal-pathspecs": ["GIT_LITERAL_PATHSPECS", "0"],
  "--glob-pathspecs": ["GIT_GLOB_PATHSPECS", "1"],
  "--noglob-pathspecs": ["GIT_NOGLOB_PATHSPECS", "1"],
  "--icase-pathspecs": ["GIT_ICASE_PATHSPECS", "1"],
};

function changeDirectory(path: string): void {
  try {
    if (path !== "") process.chdir(path);
  } catch (error) {
    throw fatal(`cannot change to ${quote(path)}: ${(error as NodeJS.ErrnoException).code}`);
  }
}

/** `<key>=<variable>` as `<key>=<its value>`. */
function settingFrom(env: Environment, text: string): string {
  const [, key, variable = ""] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (key === undefined) throw fatal(`invalid config format: ${quote(text)}`);
  if (env[variable] !== undefined) return `${key}=${env[variable]}`;
  throw fatal(`missing environment variable ${quote(variable)} for configuration ${quote(key)}`);
}

/** Takes the options that come before the command's name off `args`. `settings` are as given to `-c`. */
export function takeGlobalOptions(args: string[]): { env: Environment; settings: string[]; isBare: boolean } {
  const env = { ...(nodeFileSystem.platform?.environment?.(process.env) ?? process.env) };
  const settings: string[] = [];
  let isBare = false;
  while (args[0]?.startsWith("-")) {
    const word = args.shift()!;
    const [, option = "", attached] = /^(--[^=]+|-.*)(?:=(.*))?$/s.exec(word)!;
    const value = (): string => {
      const given = attached ?? args.shift();
      if (given === undefined) throw misuse(`${option} needs a value`);
      return given;
    };
    const variable = VARIABLES[option];
    if (variable) env[variable[0]] = variable[1] ?? value();
    else if (option === "--version" || option === "-v") args.unshift("version");
    else if (option === "--help" || option === "-h") args.unshift("help");
    else if (option === "-C") changeDirectory(value());
    else if (option === "-c") settings.push(value());
    else if (option === "--config-env") settings.push(settingFrom(env, value()));
    else if (option === "--bare") {
      isBare = true;
      env.GIT_DIR ??= process.cwd();
      env.GIT_IMPLICIT_WORK_TREE = "0";
    }
    // There is no pager to turn off.
    else if (option !== "--no-pager" && option !== "-P") throw misuse(`unknown option ${quote(word)}`);
  }
  return { env, settings, isBare };
}
