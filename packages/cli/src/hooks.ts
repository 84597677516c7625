import type { Environment } from "@packwire/config";
import { findHooks } from "@packwire/store/internal";
import type { Context } from "./context.ts";
import { printError } from "./output.ts";

/** Runs the repository's hooks for an event, with their output on standard error. True unless one fails. */
export async function runHook(
  context: Context,
  name: string,
  args: readonly string[] = [],
  input = "",
  variables: Environment = {},
): Promise<boolean> {
  const store = await context.store();
  const hooks = await findHooks(store, name, { env: context.env });
  if (hooks.length === 0) return true;
  const { runHooks } = await import("@packwire/protocol/node/internal");
  return runHooks(hooks, args, {
    env: { ...context.env, ...variables },
    cwd: store.workTree ?? store.gitDir,
    input,
    signal: context.signal,
    onStderr: printError,
  });
}
