import type { Remote } from "@packwire/client";
import { environmentConfig } from "@packwire/config";
import { readConfig, type Store } from "@packwire/store";
import { inDirectory, outerConfigSources } from "@packwire/store/internal";
import { withPlatform } from "../platform/platform.ts";
import type { RemoteOptions, TransportContext } from "./options.ts";
import { remoteContext } from "./remote.ts";

/** A store outside a directory has only its own settings, so the user's are put around them. */
export async function contextOf(store: Store, options: RemoteOptions): Promise<TransportContext> {
  const [{ fs, gitDir } = {}, own] = [inDirectory(store), await store.readConfig()];
  if (fs) return { ...withPlatform({ ...options, fs }), config: own, gitDir };
  const context = await remoteContext({ ...options, config: own });
  const sources = [
    ...outerConfigSources(context.fs, context.env),
    ...own.entries,
    ...environmentConfig(context.env),
  ];
  return { ...context, config: await readConfig(context.fs, { env: context.env, sources }) };
}

/** A relative path in the configuration starts at the top of the repository. */
export function baseOf(store: Store, { name, urls }: Remote): string | undefined {
  const { workTree, gitDir } = inDirectory(store) ?? {};
  return name !== undefined || urls[0] === "." ? (workTree ?? gitDir) : undefined;
}
