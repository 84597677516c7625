import { homedir, userInfo } from "node:os";
import { type PlatformPath, posix, win32 } from "node:path";
import type { Environment } from "@packwire/config";
import { type Program, shellCommand } from "@packwire/protocol/node";

/** Where OpenSSH keeps things on this machine. */
export interface Machine {
  readonly platform: NodeJS.Platform;
  readonly env: Environment;
  readonly paths: PlatformPath;
  readonly user: string;
  readonly home: string;
  /** Whether `home` is not the account's own, which is the only one that `ssh` looks in. */
  readonly isHomeMoved: boolean;
  /** Holds `ssh_config` and `ssh_known_hosts`. */
  readonly systemDirectory: string;
  readonly agent: string | undefined;
  variable(name: string): string | undefined;
}

/** A container may run with a user id that has no account. */
function findAccount(): { username: string; homedir: string } | undefined {
  try {
    return userInfo();
  } catch {
    return undefined;
  }
}

export function machineOf(
  env: Environment = process.env,
  platform: NodeJS.Platform = process.platform,
): Machine {
  const isWindows = platform === "win32";
  const paths = isWindows ? win32 : posix;
  // Windows ignores the case of a variable's name, but a copy of `process.env` does not.
  const variable = (name: string): string | undefined =>
    env[name] ??
    (isWindows
      ? Object.entries(env).find(([other]) => other.toUpperCase() === name.toUpperCase())?.[1]
      : undefined);
  const account = findAccount();
  const home =
    variable("HOME") || (isWindows && variable("USERPROFILE")) || homedir() || account?.homedir || "/";
  return {
    platform,
    env,
    paths,
    variable,
    user: account?.username ?? variable("USER") ?? variable("USERNAME") ?? "",
    home,
    isHomeMoved: account === undefined || paths.relative(account.homedir, home) !== "",
    systemDirectory: isWindows ? `${variable("PROGRAMDATA") ?? "C:/ProgramData"}/ssh` : "/etc/ssh",
    agent: variable("SSH_AUTH_SOCK") || (isWindows ? "\\\\.\\pipe\\openssh-ssh-agent" : undefined),
  };
}

/** Whether a path stands for no file. A configuration that is shared with Windows may say `/dev/null` there too. */
export function isNullDevice(path: string, { platform }: Machine): boolean {
  return path === "/dev/null" || (platform === "win32" && /^(?:[/\\]+\.[/\\])?nul:?$/i.test(path));
}

/** How to run a command line of the configuration. With `exec`, the command takes the place of the shell. */
export function configuredProgram(
  line: string,
  { platform, env }: Machine,
  { exec }: { exec?: boolean } = {},
): Program {
  if (platform === "win32" && /^(?:"[^"]*|\S*)\\/.test(line)) {
    // It was written for Windows' own OpenSSH, which uses no shell. One would take the backslashes away.
    const [command = "", ...args] = Array.from(line.matchAll(/(?:"[^"]*"|[^\s"])+/g), ([word]) =>
      word.replaceAll('"', ""),
    );
    return { command, args, env };
  }
  const program = { ...shellCommand(exec ? `exec ${line}` : line, []), env };
  const { SHELL = "" } = env;
  const hasOwnShell = platform !== "win32" && /^\/.*sh$/.test(SHELL);
  return hasOwnShell ? { command: SHELL, args: program.args.slice(0, 2), env } : program;
}
