import type { Environment } from "@packwire/config";
import type { DirectoryStore, RefHook } from "@packwire/store";
import { encodeRefHookInput, findHooks } from "@packwire/store/internal";
import { printError } from "../terminal/output.ts";

/** The repository's `reference-transaction` hooks as one, with their output on standard error. */
export async function findRefScripts(store: DirectoryStore, env: Environment): Promise<RefHook | undefined> {
  const hooks = await findHooks(store, "reference-transaction", { env });
  if (hooks.length === 0) return undefined;
  const { runHooks } = await import("@packwire/protocol/node/internal");
  return (state, updates) =>
    runHooks(hooks, [state], {
      // The caller's may be relative, or during a clone name another repository.
      env: env.GIT_DIR ? { ...env, GIT_DIR: store.gitDir } : env,
      cwd: store.workTree ?? store.gitDir,
      input: encodeRefHookInput(updates, store.hash),
      onStderr: printError,
    });
}
