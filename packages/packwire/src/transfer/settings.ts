import type { FetchPackOptions } from "@packwire/client";
import type { Config } from "@packwire/config";
import type { DirectoryStore, RepositoryLocation } from "@packwire/store";
import type { TransportContext } from "../remote/options.ts";

/** What git's configuration says of where a pack may come from, and how it is checked and kept. */
export async function fetchSettings(
  store: Pick<DirectoryStore, "hash"> & Partial<Pick<DirectoryStore, "fs"> & RepositoryLocation>,
  config: Config,
  options: Omit<TransportContext, "config">,
): Promise<
  Pick<FetchPackOptions, "fsck" | "detectCollisions" | "threads" | "reverseIndex" | "externalPacks">
> {
  const checked = config.getBoolean("fetch.fsckObjects") ?? config.getBoolean("transfer.fsckObjects");
  const checks = checked ? await import("../remote/guards.ts") : undefined;
  const protocols = config.get("fetch.uriProtocols");
  return {
    externalPacks: protocols
      ? (await import("./uris.ts")).externalPacks(protocols, { ...options, config })
      : undefined,
    fsck: checks && {
      strict: true,
      ...(await checks.readFsckSettings(store, config, "fetch.fsck", options)),
    },
    detectCollisions: config.getBoolean("packwire.detectCollisions"),
    threads: config.getInteger("pack.threads"),
    reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
  };
}
