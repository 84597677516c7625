import type { Environment } from "@packwire/config";
import { findHook } from "@packwire/store/internal";
import type { Context } from "./context.ts";
import { printError } from "./output.ts";

/** Runs one of the repository's hook scripts, with its output on standard error. True if it passes, or there is none. */
export async function runHook(
  context: Context,
  name: string,
  args: readonly string[] = [],
  input = "",
  variables: Environment = {},
): Promise<boolean> {
  const store = await context.store();
  const path = await findHook(store, name);
  if (!path) return true;
  const { runProgram } = await import("@packwire/protocol/node/internal");
  const program = {
    command: "sh",
    args: ["-c", 'exec "$0" "$@" >&2', path, ...args],
    env: { ...context.env, ...variables },
    cwd: store.workTree ?? store.gitDir,
  };
  return (await runProgram(program, { input, signal: context.signal, onStderr: printError })).status === 0;
}
