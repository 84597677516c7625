import { type CloneIntoOptions, type CloneResult, cloneInto, type FetchSource } from "@packwire/client";
import type { Config } from "@packwire/config";
import type { Store } from "@packwire/store";
import type { TransportContext } from "../remote/options.ts";
import type { CloneOptions } from "./options.ts";

/** `cloneInto`, from bundles first if an option or a setting asks for that. */
export async function firstFetch(
  source: FetchSource,
  store: Store,
  options: CloneIntoOptions & Omit<TransportContext, "config"> & Pick<CloneOptions, "bundleUri">,
  config: Config,
): Promise<CloneResult> {
  return options.bundleUri || config.getBoolean("transfer.bundleURI")
    ? (await import("../transfer/uris.ts")).cloneWithBundles(source, store, options, config)
    : cloneInto(source, store, options);
}
