import type { FetchPackOptions } from "@packwire/client";
import type { Config } from "@packwire/config";
import type { DirectoryStore, RepositoryLocation, StoreOptions } from "@packwire/store";

/** What git's configuration says of how a fetched pack is checked and kept. */
export async function fetchSettings(
  store: Pick<DirectoryStore, "hash"> & Partial<Pick<DirectoryStore, "fs"> & RepositoryLocation>,
  config: Config,
  options: Pick<StoreOptions, "env" | "onWarning">,
): Promise<Pick<FetchPackOptions, "fsck" | "detectCollisions" | "threads" | "reverseIndex">> {
  const checked = config.getBoolean("fetch.fsckObjects") ?? config.getBoolean("transfer.fsckObjects");
  const checks = checked ? await import("../remote/guards.ts") : undefined;
  return {
    fsck: checks && {
      strict: true,
      ...(await checks.readFsckSettings(store, config, "fetch.fsck", options)),
    },
    detectCollisions: config.getBoolean("packwire.detectCollisions"),
    threads: config.getInteger("pack.threads"),
    reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
  };
}
