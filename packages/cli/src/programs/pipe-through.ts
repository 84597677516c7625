import { type ByteStream, GitError, quote } from "@packwire/bytes";
import { Watchdog } from "@packwire/protocol";
import { connectProcess, shellCommand } from "@packwire/protocol/node";
import type { Context } from "../context.ts";
import { printError } from "../terminal/output.ts";

/** What a shell line makes of these bytes. */
export async function* pipeThrough(line: string, input: ByteStream, { env, signal }: Context): ByteStream {
  const watchdog = new Watchdog(quote(line), { signal, timeout: 0 });
  const program = connectProcess(watchdog, { ...shellCommand(line, []), env }, { onStderr: printError });
  const sent = program.send(input).finally(() => program.finish?.());
  // Its failure is met below, once the program has ended.
  sent.catch(() => {});
  try {
    yield* program.receive();
    await program.checkExit?.();
  } catch (cause) {
    await sent;
    throw signal.aborted ? cause : new GitError("io", `the command ${quote(line)} failed`, { cause });
  } finally {
    await program.close();
  }
  await sent;
}
