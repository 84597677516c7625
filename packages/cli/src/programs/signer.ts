import type { Config } from "@packwire/config";
import { configuredSigner } from "packwire/internal";
import type { Context } from "../context.ts";

export { configuredVerifier } from "packwire/internal";

/** A detached signature from the program and the key that git would use. */
export async function sign(
  payload: Uint8Array,
  config: Config,
  { signal, storeOptions }: Context,
): Promise<string> {
  return configuredSigner(config, { ...storeOptions, signal })!(payload);
}
