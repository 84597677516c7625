import { readFileSync } from "node:fs";
import { decodeText, escapeControls, isGitError } from "@packwire/bytes";
import { Exit } from "./exit.ts";
import { run } from "./run.ts";
import { flush, printError } from "./terminal/output.ts";

/** Node replaces bytes that are not UTF-8. Linux still has them. */
function losslessArguments(): string[] {
  const given = process.argv.slice(2);
  if (process.platform !== "linux" || !given.some((argument) => argument.includes("\ufffd"))) return given;
  const exact = decodeText(readFileSync("/proc/self/cmdline"))
    .split("\0")
    .slice(-given.length - 1, -1);
  // `git-remote-packwire` puts in a first argument that the system never saw.
  return given.map((argument, index) => (argument.includes("\ufffd") ? exact[index]! : argument));
}

// The first signal lets the command clean up. A second one ends the process at once.
const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => interruption.abort(name));

async function main(): Promise<void> {
  let stoppedCleanly = false;
  try {
    process.exitCode = (await run(losslessArguments(), interruption.signal).finally(flush)) ?? 0;
  } catch (error) {
    process.exitCode = error instanceof Exit ? error.status : 128;
    stoppedCleanly = process.exitCode === 0;
    const message = error instanceof Error ? error.message : String(error);
    if (!interruption.signal.aborted && message !== "") {
      const label = error instanceof Exit ? error.label : "fatal";
      printError(`${label}: ${message.split("\n").map(escapeControls).join("\n")}\n`);
      if (process.env.PACKWIRE_DEBUG && !(error instanceof Exit))
        console.error(isGitError(error) ? (error.cause ?? error) : error);
    }
  }
  // A shell stops its loop or script only if the command died of the signal.
  if (interruption.signal.aborted && !stoppedCleanly) process.kill(process.pid, interruption.signal.reason);
}

void main();
