import type { OperationOptions } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { DirectoryStore } from "@packwire/store";
import { parseExpiry } from "@packwire/store/internal";
import { writeCommitGraph } from "./indexes.ts";
import { listLooseFiles, listPackFiles } from "./object-files.ts";
import { expireReflogs } from "./reflogs.ts";
import { exclusively, repackLocked } from "./repack.ts";

export interface GcOptions extends OperationOptions {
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

/** As `git gc`: packs the refs, expires reflogs, repacks, prunes, and writes the commit graph. While a push is arriving, nothing unreachable is removed. */
export async function gc(store: DirectoryStore, options: GcOptions = {}): Promise<void> {
  const { signal, onProgress } = options;
  const config = await store.readConfig();
  if (options.auto && !(await isUntidy(store, config))) return;
  const expire = (options.prune ?? parseExpiry(config.get("gc.pruneExpire") ?? "2 weeks")) || undefined;
  const thorough = options.aggressive && {
    reuseDeltas: false,
    window: config.getInteger("gc.aggressiveWindow") ?? 250,
    depth: config.getInteger("gc.aggressiveDepth") ?? 50,
  };
  await exclusively(store, async () => {
    const packsRefs = config.getBooleanOr("gc.packRefs", "notbare") ?? true;
    if (packsRefs === "notbare" ? !store.bare : packsRefs) await store.refs.compact();
    await expireReflogs(store);
    await repackLocked(store, { all: true, removeRedundant: true, expire, signal, onProgress, ...thorough });
    if (config.getBoolean("gc.writeCommitGraph") ?? config.getBoolean("core.commitGraph") ?? true)
      await writeCommitGraph(store, { signal });
  });
}
