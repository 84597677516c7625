import { LruCache } from "@packwire/bytes";
import { BaseCache } from "./base-cache.ts";

/** What the packs of one cache share. Each has its own range of keys for its windows. */
export interface SharedCache {
  readonly windows: LruCache<number, Uint8Array>;
  readonly bases: BaseCache;
  nextKey: number;
}

const contents = /* @__PURE__ */ new WeakMap<PackCache, SharedCache>();

/** Memory for the stored bytes and the delta bases of any number of packs. */
export class PackCache {
  /** In bytes. Defaults: 16 MiB of windows, 32 MiB of bases. */
  constructor(options: { windowCacheSize?: number; baseCacheSize?: number } = {}) {
    const { windowCacheSize = 16 * 2 ** 20, baseCacheSize = 32 * 2 ** 20 } = options;
    contents.set(this, {
      windows: new LruCache(windowCacheSize),
      bases: new BaseCache(baseCacheSize),
      nextKey: 0,
    });
  }

  /** The bytes now held. */
  get size(): number {
    const { windows, bases } = contentsOf(this);
    return windows.size + bases.size;
  }
}

export function contentsOf(cache: PackCache): SharedCache {
  return contents.get(cache)!;
}

let usual: WeakRef<PackCache> | undefined;

/** The cache of all that are given none. It lasts while any of them does, and often until the next is opened. */
export function usualCache(): PackCache {
  const cache = usual?.deref() ?? new PackCache();
  if (typeof WeakRef === "function") usual = new WeakRef(cache);
  return cache;
}
