import type { FetchIntoOptions } from "@packwire/client";
import { promisorRemotes } from "@packwire/client/internal";
import { parseBoolean } from "@packwire/config";
import type { Store } from "@packwire/store";
import type { RemoteOptions } from "../remote/options.ts";
import { contextOf } from "../remote/store-context.ts";

/** A partial clone's store, in which reading an object that is missing fetches it. Any other is returned as it is. */
export async function withLazyFetching<Kind extends Store>(
  store: Kind,
  options: RemoteOptions & Pick<FetchIntoOptions, "onProgress" | "onMessage"> = {},
): Promise<Kind> {
  const context = await contextOf(store, options);
  const names = promisorRemotes(context.config);
  if (names.length === 0 || parseBoolean(context.env.GIT_NO_LAZY_FETCH ?? "")) return store;

  return (await import("./promised.ts")).withPromisors(store, names, context, options);
}
