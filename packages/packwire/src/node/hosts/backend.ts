import { type Backend, backendHost, hostHooks } from "@packwire/store";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

/** `close` lets go of whatever the backend was made from. */
export function inBackend(
  backend: Backend,
  options: OpenHostOptions,
  close: () => Promise<void> = async () => {},
): LocatedHost {
  const host = backendHost(backend, options);
  return { kind: "backend", host, hooks: async (serving) => hostHooks(host, serving), close };
}
