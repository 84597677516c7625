import { spawn } from "node:child_process";
import { once } from "node:events";
import { GitError, throwIfAborted } from "@packwire/bytes";
import { launchOf, type Program, runProgram } from "@packwire/protocol/node";
import type { Ending } from "../crashes.ts";

/** Of the output, this much is kept from each end. */
const KEPT = 8000;
/** How long to wait for the output of a process that has left the group. */
const LINGER_MS = 200;

async function killAll(leader: number): Promise<void> {
  try {
    if (process.platform !== "win32") process.kill(-leader, "SIGKILL");
    else
      await runProgram({
        command: `${process.env.SystemRoot}/System32/taskkill.exe`,
        args: ["/T", "/F", "/PID", String(leader)],
      });
  } catch {
    // They have all ended.
  }
}

/** Runs a client with no terminal and no input. Unlike `runProgram`, it lets nothing that the client started outlive it. */
export async function runClient(program: Program, timeout: number, signal?: AbortSignal): Promise<Ending> {
  throwIfAborted(signal);
  const { command, args, options } = launchOf(program);
  const isWindows = process.platform === "win32";
  const child = spawn(command, args, { ...options, detached: !isWindows, stdio: ["ignore", "pipe", "pipe"] });
  let [output, timedOut] = ["", false];
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => {
      output += text;
      if (output.length > 2 * KEPT) output = `${output.slice(0, KEPT)}\n${output.slice(-KEPT)}`;
    });
  }
  const closed = new Promise((resolve) => child.on("close", resolve));
  const stop = (): unknown => child.pid && killAll(child.pid);
  let timer = setTimeout(() => {
    timedOut = true;
    stop();
  }, timeout);
  signal?.addEventListener("abort", stop);
  try {
    const [code, killedBy] = (await once(child, "exit").catch((cause: Error) => {
      throw new GitError("io", `cannot run the client: ${cause.message}`, { cause });
    })) as [number | null, string];
    clearTimeout(timer);
    if (!isWindows) stop();
    await new Promise((resolve) => {
      timer = setTimeout(resolve, LINGER_MS);
      closed.then(resolve);
    });
    throwIfAborted(signal);
    return { status: code ?? killedBy, output, timedOut };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
    child.stdout.destroy();
    child.stderr.destroy();
  }
}
