import { isGitError, type OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { parseExpiry } from "@packwire/identity";
import type { DirectoryStore, Store } from "@packwire/store";
import { inDirectory, workshopOf } from "@packwire/store/internal";
import { exclusively } from "./directory/gc-lock.ts";
import { mergePackFiles } from "./directory/merge.ts";
import { listLooseFiles, listPackFiles } from "./directory/object-files.ts";
import { rewritePacks } from "./directory/rewrite.ts";
import { packsRefs } from "./maintenance/limits.ts";
import { isVetoed, maintain, Upkeep } from "./maintenance/maintain.ts";
import { expireReflogs } from "./reflogs.ts";
import type { PruneOptions } from "./survivors.ts";

export interface GcOptions extends OperationOptions, Pick<PruneOptions, "runHook" | "onWarning"> {
  /**
   * What is unreachable, and was last written no later than this, is removed. Default: in a directory, `gc.pruneExpire` or
   * two weeks ago. In another store, nothing is.
   */
  prune?: Date | false;
  /** Searches for every delta afresh, and widely. */
  aggressive?: boolean;
  /** Does nothing unless there are more loose objects than `gc.auto`, or more packs than `gc.autoPackLimit`. */
  auto?: boolean;
}

async function isUntidy(store: DirectoryStore, config: Config): Promise<boolean> {
  const [mostLoose, mostPacks] = [
    config.getInteger("gc.auto") ?? 6700,
    config.getInteger("gc.autoPackLimit") ?? 50,
  ];
  if (mostLoose <= 0) return false;
  const packs = (await listPackFiles(store)).filter(({ isKept }) => !isKept);
  return (mostPacks > 0 && packs.length > mostPacks) || (await listLooseFiles(store)).size > mostLoose;
}

/** The caller holds the lock. */
async function collect(store: DirectoryStore, config: Config, options: GcOptions): Promise<void> {
  const { signal, onProgress, runHook, onWarning } = options;
  const expire = (options.prune ?? parseExpiry(config.get("gc.pruneExpire") ?? "2 weeks")) || undefined;
  const thorough = options.aggressive && {
    reuseDeltas: false,
    window: config.getInteger("gc.aggressiveWindow") ?? 250,
    depth: config.getInteger("gc.aggressiveDepth") ?? 50,
  };
  if (packsRefs(config, store.bare)) {
    await store.refs.compact().catch((error) => {
      if (!isGitError(error, "locked")) throw error;
      onWarning?.(`the refs are not packed: ${error.message}`);
    });
  }
  await expireReflogs(store);
  const promised = (await listPackFiles(store)).filter(({ isPromisor, isKept }) => isPromisor && !isKept);
  if (promised.length > 1 && !config.getBoolean("extensions.preciousObjects"))
    await mergePackFiles(store, config, promised, { signal, onProgress });
  await rewritePacks(store, config, { expire, signal, onProgress, runHook, onWarning, ...thorough });
}

/** As `git gc`: packs the refs, expires reflogs, repacks, prunes, and writes the commit graph. While a push is arriving, nothing unreachable is removed. */
export async function gc(given: Store, options: GcOptions = {}): Promise<void> {
  const store = inDirectory(given);
  if (!store) {
    const prune = (workshopOf(given.objects) && options.prune) || undefined;
    return void (await maintain(given, { ...options, prune }));
  }
  const config = await store.readConfig();
  if (options.auto && (!(await isUntidy(store, config)) || (await isVetoed(store, config, options.runHook))))
    return;
  await exclusively(store, () => collect(store, config, options));
}

/**
 * As `git maintenance run --auto` after a fetch: merges the small packs, and runs a gc once they have outgrown the largest.
 * The fetch has succeeded, so a failure is only a warning.
 */
export async function tidy(
  store: Store,
  options: Omit<GcOptions, "auto" | "prune"> & { onStart?: () => void },
): Promise<void> {
  try {
    const [config, directory] = [await store.readConfig(), inDirectory(store)];
    const upkeep = new Upkeep(store, config, "program");
    const rewrite = directory && (() => collect(directory, config, options));
    if (await upkeep.isDue()) await upkeep.run({ ...options, rewrite });
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    options.onWarning?.(`the repository could not be tidied: ${error.message}`);
  }
}
