import { type ChildProcessWithoutNullStreams, execFile, spawn } from "node:child_process";
import { constants } from "node:os";
import {
  collectBytes,
  decodeText,
  encodeText,
  GitError,
  isGitError,
  quote,
  throwIfAborted,
} from "@packwire/bytes";
import type { Connection } from "../connection/transport.ts";
import type { Watchdog } from "../connection/watchdog.ts";
import { launchOf, type Program } from "./launch.ts";
import { connectStreams } from "./streams.ts";

export interface ProcessOptions {
  /** Gets what the program writes to standard error. */
  onStderr?: (text: string) => void;
  /** Starts it in a process group of its own, away from any terminal. Ending it then ends all that it has started. */
  group?: boolean;
}

/** Runs a line that the user configured, as git does. The arguments are passed beside it, and stay plain words. */
export function shellCommand(line: string, args: readonly string[]): Program {
  return { command: "sh", args: ["-c", args.length > 0 ? `${line} "$@"` : line, line, ...args] };
}

const KEPT_STDERR = 2000;
/** How long a group gets between SIGTERM and SIGKILL. */
const KILL_AFTER_MS = 1000;

function killGroup(leader: number): void {
  function send(signal: NodeJS.Signals): boolean {
    try {
      return process.kill(-leader, signal);
    } catch {
      return false;
    }
  }
  if (send("SIGTERM")) setTimeout(send, KILL_AFTER_MS, "SIGKILL");
}

/** Windows has no process groups, but can end a process with all that it has started. */
function killTree(child: ChildProcessWithoutNullStreams): void {
  const program = `${process.env.SystemRoot}/System32/taskkill.exe`;
  execFile(program, ["/T", "/F", "/PID", String(child.pid)], { windowsHide: true }, () => child.kill());
}

interface Started {
  readonly child: ChildProcessWithoutNullStreams;
  /** Its exit status and the end of its standard error. It rejects if the program could not be run. */
  readonly ended: Promise<{ status: number; stderr: string }>;
  kill(): void;
}

function start(program: Program, { onStderr, group }: ProcessOptions): Started {
  const { command, args } = program;
  if ([command, ...args].some((word) => word.includes("\0")))
    throw new GitError("invalid-argument", "a program's argument holds NUL");
  const detached = group && process.platform !== "win32";
  const launch = launchOf(program);
  const child = spawn(launch.command, launch.args, { ...launch.options, detached });
  let stderr = "";
  function hear(text: string): void {
    stderr = (stderr + text).slice(-KEPT_STDERR);
    onStderr?.(text);
  }
  child.stdin.on("error", () => {});
  child.stderr.setEncoding("utf8").on("data", hear);
  if (launch.redirects) child.stdout.on("data", (bytes: Buffer) => hear(bytes.toString()));
  const ended: Started["ended"] = new Promise((resolve, reject) => {
    child.on("error", (cause: NodeJS.ErrnoException) =>
      reject(
        new GitError(
          cause.code === "ENOENT" ? "not-found" : "io",
          `cannot run ${quote(command)}: ${cause.code}`,
          { cause },
        ),
      ),
    );
    // A daemon that it leaves behind, such as ssh's master connection, may hold standard error open for hours.
    child.on("exit", (status, signal) => {
      const finish = (): void => {
        clearTimeout(timer);
        child.stderr.destroy();
        resolve({ status: status ?? 128 + constants.signals[signal!], stderr });
      };
      const timer = setTimeout(finish, child.stderr.readableEnded ? 0 : 100);
      child.stderr.on("end", finish);
    });
  });
  ended.catch(() => {});
  function kill(): void {
    // What a program that has finished leaves in the background is meant to stay.
    if (child.exitCode !== null && child.stdout.readableEnded) return;
    if (detached && child.pid) killGroup(child.pid);
    else if (group && child.pid) killTree(child);
    else child.kill();
  }
  return { child, ended, kill };
}

/** Runs a helper, such as one for credentials or signatures, to its end. */
export async function runProgram(
  program: Program,
  options: ProcessOptions & { input?: Uint8Array | string; signal?: AbortSignal } = {},
): Promise<{ status: number; stdout: string; stderr: string }> {
  const { input = "", signal } = options;
  throwIfAborted(signal);
  let started: Started;
  try {
    started = start(program, options);
  } catch (error) {
    if (program.command !== "sh" || !isGitError(error, "not-found")) throw error;
    // There is no shell, which would have said this.
    options.onStderr?.(`${error.message}\n`);
    return { status: 127, stdout: "", stderr: error.message };
  }
  const { child, ended, kill } = started;
  const stop = (): void => {
    kill();
    child.stdout.destroy();
  };
  signal?.addEventListener("abort", stop);
  try {
    child.stdin.end(typeof input === "string" ? encodeText(input) : input);
    const [stdout, result] = await Promise.all([collectBytes(child.stdout), ended]);
    return { ...result, stdout: decodeText(stdout) };
  } finally {
    signal?.removeEventListener("abort", stop);
    throwIfAborted(signal);
  }
}

export interface RunHooksOptions extends ProcessOptions, Pick<Program, "env" | "cwd"> {
  input?: Uint8Array | string;
  signal?: AbortSignal;
}

/** Runs each of an event's hooks, with both its outputs as standard error. As in git, a failure does not stop the rest. */
export async function runHooks(
  lines: readonly string[],
  args: readonly string[],
  { env, cwd, ...options }: RunHooksOptions,
): Promise<boolean> {
  let passed = true;
  for (const line of lines) {
    const { status } = await runProgram({ ...shellCommand(`exec >&2; ${line}`, args), env, cwd }, options);
    passed &&= status === 0;
  }
  return passed;
}

/** A connection to a program's standard input and output. */
export function connectProcess(
  watchdog: Watchdog,
  program: Program,
  options: ProcessOptions = {},
): Connection {
  const { child, ended, kill } = start(program, options);
  return connectStreams(watchdog, {
    incoming: child.stdout,
    outgoing: child.stdin,
    finished: ended,
    async checkEnd() {
      const { status, stderr } = await ended;
      if (status !== 0) throw exitFailure(status, stderr);
    },
    destroy() {
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
      kill();
    },
  });
}

/** The error for a server program that failed, from its own last words. */
export function exitFailure(status: number | string, stderr: string): GitError {
  const lines = stderr
    .trim()
    .split(/[\r\n]+/)
    .slice(-2);
  const code = /Permission denied \(|Host key verification failed/.test(stderr)
    ? "auth"
    : /does not appear to be a git repository|repository not found/i.test(stderr)
      ? "not-found"
      : "remote";
  return new GitError(
    code,
    `the remote end exited with ${status}${lines[0] ? `: ${quote(lines.join(" "))}` : ""}`,
    { cause: { status, stderr } },
  );
}
