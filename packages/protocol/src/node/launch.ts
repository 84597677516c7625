import { closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { delimiter, isAbsolute, resolve } from "node:path";
import { GitError, quote } from "@packwire/bytes";
import { splitSimpleCommand } from "./simple-command.ts";

/** A program to run, without a shell. */
export interface Program {
  readonly command: string;
  readonly args: readonly string[];
  /** Default: this process's. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly cwd?: string;
}

/** What to give `spawn`, or `spawnSync`. */
export interface Launch {
  readonly command: string;
  readonly args: readonly string[];
  readonly options: Pick<Program, "env" | "cwd"> & {
    readonly argv0?: string;
    readonly windowsVerbatimArguments?: boolean;
    readonly windowsHide?: boolean;
  };
  /** Whether the caller has to take standard output for standard error, as the shell would have. */
  readonly redirects?: boolean;
}

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
const notFound = (name: string): GitError =>
  new GitError("not-found", `cannot run ${quote(name)}: it was not found`);

/** Left to itself, Windows looks in the current directory first, where a clone may have put any program. */
function findOnWindows(name: string, { env = process.env, cwd = "." }: Program): string | undefined {
  const directories = (env.PATH ?? env.Path ?? process.env.PATH ?? "").replaceAll('"', "").split(delimiter);
  const paths = /[/\\]/.test(name)
    ? [resolve(cwd, name)]
    : directories.filter((directory) => isAbsolute(directory)).map((directory) => resolve(directory, name));
  return paths.flatMap((path) => [`${path}.exe`, path]).find(isFile);
}

/** The name of the program that a script's first line asks for, and its arguments. */
function interpreterOf(path: string): string[] | undefined {
  const start = Buffer.alloc(256);
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, start);
  } finally {
    closeSync(descriptor);
  }
  const line = /^#!\s*(?:\S*[/\\])?(?:env\s+(?:-S\s+)?)?([^\r\n\0]+)/.exec(start.toString())?.[1];
  return line?.trim().split(/\s+/);
}

/** Git's shell expands braces and wildcards in any argument that is not in quotes. */
const forMsys = (word: string): string => `"${word.replace(/["\\]/g, "\\$&")}"`;

function onWindows(program: Program): Launch {
  const { args, env, cwd } = program;
  const command = findOnWindows(program.command, program);
  if (!command) throw notFound(program.command);
  const [interpreter, ...flags] = /\.exe$/i.test(command) ? [] : (interpreterOf(command) ?? []);
  if (interpreter) {
    const found = findOnWindows(`${interpreter.replace(/\.exe$/i, "")}.exe`, program);
    if (found)
      return onWindows({
        command: found,
        args: [...flags, command.replaceAll("\\", "/"), ...args],
        env,
        cwd,
      });
    throw new GitError(
      "unsupported",
      `cannot run ${quote(command)}: it needs ${quote(interpreter)}, which is not on the PATH`,
    );
  }
  if (!/\.(?:exe|com)$/i.test(command))
    throw new GitError("unsupported", `cannot run ${quote(command)}: it is not an .exe, and has no #! line`);
  const options = { env, cwd, windowsHide: true };
  if (!/[/\\](?:ba|da)?sh\.exe$/i.test(command)) return { command, args, options };
  return {
    command,
    args: args.map(forMsys),
    options: { ...options, argv0: `"${command}"`, windowsVerbatimArguments: true },
  };
}

/**
 * How this system can run a program. On Windows a script is run by its `#!` line. Where there is no `sh`, a line of
 * `shellCommand` is run without one if it is a plain command, and otherwise fails as `unsupported`.
 */
export function launchOf(program: Program): Launch {
  const { command, args, env, cwd } = program;
  const isWindows = process.platform === "win32";
  const [flag, line = "", original = line, ...rest] = args;
  if (
    command === "sh" &&
    flag === "-c" &&
    !(isWindows ? findOnWindows(command, program) : existsSync("/bin/sh"))
  ) {
    const { words: [name, ...words] = [], redirects } = splitSimpleCommand(line, rest) ?? {};
    if (name) return { ...launchOf({ command: name, args: words, env, cwd }), redirects };
    throw new GitError(
      "unsupported",
      `there is no sh to run ${quote(original.split(/\s/, 1)[0]!)} with: install git, which has one`,
    );
  }
  if (isWindows) return onWindows(program);
  return { command: command === "sh" ? "/bin/sh" : command, args, options: { env, cwd } };
}
