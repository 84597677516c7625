import type { ServerHooks } from "../options.ts";
import type { HookScope, WaitOptions } from "./clock.ts";

/** `procReceive` and `postReceive` are timed where they are called, since refs may have moved by then. */
const DECIDING = [
  "authenticate",
  "authorize",
  "settings",
  "authorizeRef",
  "filterRefs",
  "verifyCertificate",
  "preReceive",
  "update",
  "updateWorkTree",
] as const;

/** The hooks of one request. Each throws if it runs out of time or the client leaves, whatever it answers afterwards. */
export function timedHooks(hooks: ServerHooks, scope: HookScope): ServerHooks {
  const timed: ServerHooks = Object.create(hooks);
  function time(name: keyof ServerHooks, options?: WaitOptions<never>): void {
    const hook = hooks[name] as ((...args: unknown[]) => never) | undefined;
    if (!hook) return;
    Object.defineProperty(timed, name, {
      value: (...args: unknown[]) => scope.run(name, () => hook.apply(hooks, args), options),
    });
  }
  for (const name of DECIDING) time(name);
  for (const name of ["repository", "createRepository"] as const)
    time(name, { onLate: (store) => store && hooks.releaseRepository?.(store) });
  for (const name of ["procReceive", "postReceive"] as const)
    Object.defineProperty(timed, name, { value: hooks[name]?.bind(hooks) });
  return timed;
}
