import type { RefHook } from "@packwire/store";
import type { Call } from "../call.ts";
import { publicError } from "../failures.ts";
import type { PushContext } from "../options.ts";

/** A repository's `reference-transaction` hook. One that fails refuses. It hears the outcome even if the client has left. */
export async function findRefHook(call: Call, push: PushContext): Promise<RefHook | undefined> {
  const hook = await call.programs?.findRefHook(push);
  if (!hook) return undefined;
  return async (state, updates) => {
    const scope = state === "committed" || state === "aborted" ? call.clock.scope() : call.scope;
    try {
      return await scope.run("reference-transaction", () => hook(state, updates, scope.signal));
    } catch (error) {
      call.log.error = error;
      call.channel.say(`error: ${publicError(error).message}\n`);
      return false;
    }
  };
}
