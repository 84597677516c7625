import type { Log } from "@packwire/server/node";
import { isTerminal } from "../terminal/output.ts";

/** From the signal to the end of the process, which is promised within 30 seconds. */
const DEADLINE_MS = 29_500;
const LAST_LINE_MS = 200;
/** Long enough for a script that ignored SIGTERM to get its SIGKILL. */
const STRAGGLERS_MS = 1200;

/** Node's own exit waits for its pool of threads, so for ever if one of them is stuck in a call. */
function endProcess(): void {
  if (!process.getActiveResourcesInfo().some((name) => /Req/.test(name))) process.exit();
  process.removeAllListeners("SIGTERM").kill(process.pid, "SIGTERM");
}

/**
 * Makes sure that a server's process ends once `stop` fires, and that it goes on after a hang-up unless it is on a
 * terminal. Node forgets that `nohup` had it ignore SIGHUP, but `nohup` also takes it off the terminal.
 * Returns what to call when the server has closed: nothing that a hook or a backend has left open keeps it running.
 */
export function superviseProcess(stop: AbortSignal, log: Log): () => void {
  if (![0, 1, 2].some(isTerminal)) {
    const earlier = process.listeners("SIGHUP");
    process.on("SIGHUP", () => log.hooks.onWarning("SIGHUP is ignored: SIGTERM stops the server"));
    for (const listener of earlier) process.off("SIGHUP", listener);
  }
  async function giveUp(): Promise<void> {
    log.hooks.onWarning("the server has not stopped in time, and ends without waiting for the store");
    await log.flush(LAST_LINE_MS);
    // Until its callback has returned, the log's last write still counts as a call in progress.
    setImmediate(endProcess);
  }
  const arm = (): void => void setTimeout(giveUp, DEADLINE_MS - LAST_LINE_MS).unref();
  if (stop.aborted) arm();
  else stop.addEventListener("abort", arm);
  return () => void setTimeout(endProcess, STRAGGLERS_MS).unref();
}
