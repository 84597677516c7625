import { checkpoint, GitError, type OperationOptions } from "@packwire/bytes";
import { TreeCursor } from "@packwire/object";
import { type HashAlgorithm, idLength } from "@packwire/oid";
import { encodePackIndex } from "@packwire/pack-index";
import { encodePack, indexPack, type Pack, PackContents } from "@packwire/packfile";
import { hashPath } from "@packwire/packfile/internal";
import type { ObjectReader } from "../objects.ts";
import type { PackStorage } from "./pack-storage.ts";
import { scratchFor } from "./scratch-space.ts";
import { uploadPack } from "./stored-packs.ts";

/** Every object of some packs. Each has the name that a tree gives it, by which versions of one file are brought together. */
async function listContents(
  packs: readonly Pack[],
  hash: HashAlgorithm,
  signal: AbortSignal | undefined,
): Promise<PackContents> {
  const contents = new PackContents(hash);
  const listings = await Promise.all(packs.map(({ index }) => index.readAll()));
  for (const { ids } of listings)
    for (let offset = 0; offset < ids.length; offset += idLength(hash)) contents.addAt(ids, offset, 0);
  // The deltas of the largest pack are kept as they are, so its trees have little to add.
  for (const [number, pack] of [...packs.entries()].slice(1)) {
    for (const offset of listings[number]!.offsets.sort()) {
      await checkpoint(signal);
      if ((await pack.readHeaderAt(offset)).type !== "tree") continue;
      const { content } = await pack.readAt(offset);
      for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
        const index = contents.ids.indexAt(content, cursor.idStart);
        if (index >= 0) contents.pathHashes[index] = hashPath(content, cursor.nameStart, cursor.idStart - 1);
      }
    }
  }
  return contents;
}

/** Replaces some packs with one. No object is dropped, so a push under way can rely on any of them. */
export async function mergePacks(
  objects: ObjectReader,
  old: ReadonlyMap<string, Pack>,
  storage: PackStorage,
  options: OperationOptions,
): Promise<void> {
  const { hash } = objects;
  const { signal } = options;
  const packs = [...old.values()].sort((a, b) => b.index.count - a.index.count);
  const contents = await listContents(packs, hash, signal);
  const file = await scratchFor();
  try {
    const indexed = await indexPack(encodePack(objects, contents, options), { hash, file, signal });
    for (let offset = 0; offset < indexed.ids.length; offset += idLength(hash))
      if (contents.ids.indexAt(indexed.ids, offset) < 0)
        throw new GitError("corrupt-object", "a stored object does not match its id");
    await storage.publish([await uploadPack(storage, file, encodePackIndex(indexed))], [...old.keys()]);
  } finally {
    await file.close();
  }
}
