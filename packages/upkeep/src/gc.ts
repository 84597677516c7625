import { isGitError, type OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { parseExpiry } from "@packwire/identity";
import type { DirectoryStore, Store } from "@packwire/store";
import { findHooks, inDirectory } from "@packwire/store/internal";
import { exclusively } from "./gc-lock.ts";
import { writeCommitGraph } from "./indexes.ts";
import { type ListedPack, listLooseFiles, listPackFiles } from "./object-files.ts";
import { expireReflogs } from "./reflogs.ts";
import { repackLocked } from "./repack.ts";
import type { PruneOptions } from "./unreachable.ts";

export interface GcOptions extends OperationOptions, Pick<PruneOptions, "runHook" | "onWarning"> {
  /** What is unreachable, and was last written no later than this, is removed. Default: `gc.pruneExpire`, or two weeks ago. */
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
  const packs = (await listPackFiles(store)).filter(({ isKept, isPromisor }) => !isKept && !isPromisor);
  return (mostPacks > 0 && packs.length > mostPacks) || (await listLooseFiles(store)).size > mostLoose;
}

async function isVetoed(store: DirectoryStore, config: Config, { runHook }: GcOptions): Promise<boolean> {
  if (!runHook) return false;
  let vetoed = false;
  for (const line of await findHooks(store, "pre-auto-gc", { config }))
    if ((await runHook(`exec >&2; ${line}`)).status !== 0) vetoed = true;
  return vetoed;
}

/** As `git gc`: packs the refs, expires reflogs, repacks, prunes, and writes the commit graph. While a push is arriving, nothing unreachable is removed. */
export async function gc(given: Store, options: GcOptions = {}): Promise<void> {
  const store = inDirectory(given);
  if (!store) return given.refs.compact().then(() => given.objects.repack?.(options));
  const { signal, onProgress, runHook, onWarning } = options;
  const config = await store.readConfig();
  if (options.auto && (!(await isUntidy(store, config)) || (await isVetoed(store, config, options)))) return;
  const expire = (options.prune ?? parseExpiry(config.get("gc.pruneExpire") ?? "2 weeks")) || undefined;
  const thorough = options.aggressive && {
    reuseDeltas: false,
    window: config.getInteger("gc.aggressiveWindow") ?? 250,
    depth: config.getInteger("gc.aggressiveDepth") ?? 50,
  };
  const big = config.getInteger("gc.bigPackThreshold") || Infinity;
  const spares = ({ isCruft, stat }: ListedPack): boolean => !isCruft && stat.size >= big;
  const packsRefs = config.getBooleanOr("gc.packRefs", "notbare") ?? true;
  await exclusively(store, async () => {
    if (packsRefs === "notbare" ? !store.bare : packsRefs) {
      await store.refs.compact().catch((error) => {
        if (!isGitError(error, "locked")) throw error;
        onWarning?.(`the refs are not packed: ${error.message}`);
      });
    }
    await expireReflogs(store);
    const shared = { signal, onProgress, runHook, onWarning };
    await repackLocked(store, { all: true, removeRedundant: true, expire, spares, ...shared, ...thorough });
    if ((config.getBoolean("gc.writeCommitGraph") ?? true) && (config.getBoolean("core.commitGraph") ?? true))
      await writeCommitGraph(store, { signal });
  });
}
