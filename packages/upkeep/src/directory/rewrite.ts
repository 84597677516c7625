import type { Config } from "@packwire/config";
import type { DirectoryStore } from "@packwire/store";
import { wantsCommitGraph } from "../commit-graph.ts";
import { writeCommitGraph } from "./indexes.ts";
import { type Plan, repackLocked } from "./repack.ts";

export const bigPackSize = (config: Config): number => config.getInteger("gc.bigPackThreshold") || Infinity;

/** Puts all that is reachable in one pack, and writes the commit graph. The caller holds the lock. */
export async function rewritePacks(
  store: DirectoryStore,
  config: Config,
  options: Plan,
): Promise<{ isSpared: boolean }> {
  const result = await repackLocked(store, {
    ...options,
    all: true,
    removeRedundant: true,
    spares: ({ isCruft, stat }) => !isCruft && stat.size >= bigPackSize(config),
  });
  if (wantsCommitGraph(config)) await writeCommitGraph(store, { signal: options.signal });
  return result;
}
