import { type RandomAccessSource, toSource } from "@packwire/bytes";
import { CachedFile } from "./cached-file.ts";
import { type EngineOptions, OpenPack } from "./open-pack.ts";
import type { PackShelf } from "./pack-set.ts";
import type { PackStorage, StoredPack } from "./pack-storage.ts";
import { SMALL_FILE, scratchFor } from "./scratch-space.ts";

/** A `PackStorage` as the engine reads it: small packs whole, and others through a cache. */
export function shelfOver(storage: PackStorage, options: EngineOptions): PackShelf {
  let listed = new Map<string, StoredPack & { content?: Uint8Array }>();
  return {
    quietMs: 100,
    async list() {
      listed = new Map((await storage.list([...listed.keys()])).map((pack) => [pack.name, pack]));
      return listed.keys();
    },
    async open(name) {
      const { size, indexSize, content } = listed.get(name)!;
      const total = size + indexSize;
      const bytes = content ?? (total <= SMALL_FILE ? await storage.read(name, 0, total) : undefined);
      if (bytes)
        return OpenPack.open(name, bytes.subarray(size), () => toSource(bytes.subarray(0, size)), options);
      const file = new CachedFile(
        (offset, length) => storage.read(name, offset, length),
        total,
        await scratchFor(),
      );
      return OpenPack.open(name, file.slice(size, indexSize), () => file.slice(0, size), options);
    },
  };
}

/** Uploads a pack and its index as one file. */
export async function uploadPack(
  storage: PackStorage,
  pack: RandomAccessSource,
  index: Uint8Array,
): Promise<StoredPack> {
  const sizes = { size: pack.size, indexSize: index.length };
  const both: RandomAccessSource = {
    size: pack.size + index.length,
    async read(target, position) {
      const split = Math.max(pack.size - position, 0);
      if (split > 0) await pack.read(target.subarray(0, split), position);
      if (split < target.length)
        await toSource(index).read(target.subarray(split), position + split - pack.size);
    },
    close: async () => {},
  };
  return { name: await storage.upload(both, sizes), ...sizes };
}
