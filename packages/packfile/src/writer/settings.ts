import type { EncodePackOptions } from "./encode-pack.ts";

/** The part of git's configuration that `packSettings` needs. A `Config` is one. */
export interface IntegerSettings {
  getInteger(key: string): number | undefined;
}

/** What git's configuration says of how packs are written. */
export function packSettings(config: IntegerSettings): EncodePackOptions {
  return {
    window: config.getInteger("pack.window"),
    depth: config.getInteger("pack.depth"),
    threads: config.getInteger("pack.threads"),
    level: config.getInteger("pack.compression") ?? config.getInteger("core.compression"),
    bigFileThreshold: config.getInteger("core.bigFileThreshold"),
    windowMemory: config.getInteger("pack.windowMemory") || undefined,
    deltaCacheSize: config.getInteger("pack.deltaCacheSize") || undefined,
  };
}
