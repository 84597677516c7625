import { checkpoint, finishInTurns, GitError, inSlices } from "@packwire/bytes";
import { TreeCursor } from "@packwire/object";
import { idLength } from "@packwire/oid";
import { encodingPackIndex } from "@packwire/pack-index/internal";
import {
  type EncodePackOptions,
  encodePack,
  type IndexedPack,
  indexPack,
  PackContents,
} from "@packwire/packfile";
import { hashPath } from "@packwire/packfile/internal";
import type { ObjectReader } from "../objects.ts";
import { requireHeader, requireObject } from "../reading.ts";
import type { PackStorage, StoredPack } from "./pack-storage.ts";
import { type HeldPack, workshopOf } from "./pack-workshop.ts";
import { scratchFor } from "./scratch-space.ts";
import { type Extra, uploadPack } from "./stored-packs.ts";

/** Every object of some lists of raw ids. Each has the name that a tree gives it, by which versions of one file are brought together. */
export async function mergedContents(
  objects: ObjectReader,
  lists: readonly Uint8Array[],
  signal: AbortSignal | undefined,
): Promise<PackContents> {
  const { hash } = objects;
  const contents = new PackContents(hash);
  const sorted = lists.toSorted((a, b) => b.length - a.length);
  for (const ids of sorted)
    for (let offset = 0; offset < ids.length; offset += idLength(hash)) contents.addAt(ids, offset, 0);
  // The deltas of the largest pack are kept as they are, so its trees have little to add.
  for (let position = (sorted[0]?.length ?? 0) / idLength(hash); position < contents.ids.size; position++) {
    await checkpoint(signal);
    const id = contents.ids.at(position)!;
    if ((await requireHeader(objects, id)).type !== "tree") continue;
    const { content } = await requireObject(objects, id);
    for (const cursor = new TreeCursor(content, hash); cursor.next(); ) {
      const index = contents.ids.indexAt(content, cursor.idStart);
      if (index >= 0) contents.pathHashes[index] = hashPath(content, cursor.nameStart, cursor.idStart - 1);
    }
  }
  return contents;
}

/** Indexing has hashed every object, so with this nothing is removed on the word of a damaged copy. */
export function checkRepacked({ ids, hash, count }: IndexedPack, contents: PackContents): Promise<void> {
  function check(entry: number): void {
    if (contents.ids.indexAt(ids, entry * idLength(hash)) < 0)
      throw new GitError("corrupt-object", "a stored object does not match its id: run fsck");
  }
  return finishInTurns(inSlices(count, check));
}

/** Uploads a new pack of objects that the store has, without listing it. */
export async function uploadRepacked(
  objects: ObjectReader,
  storage: PackStorage,
  contents: PackContents,
  options: EncodePackOptions & {
    time: number;
    extras?(pack: IndexedPack): Promise<Partial<Record<Extra, Uint8Array>>>;
  },
): Promise<StoredPack> {
  const { signal, threads, time } = options;
  const file = await scratchFor();
  try {
    const pack = await indexPack(encodePack(objects, contents, options), {
      hash: objects.hash,
      file,
      signal,
      threads,
    });
    await checkRepacked(pack, contents);
    const stored = await uploadPack(
      storage,
      file,
      { index: await finishInTurns(encodingPackIndex(pack)), ...(await options.extras?.(pack)) },
      time,
    );
    await workshopOf(objects)?.prepare(stored, file);
    return stored;
  } finally {
    await file.close();
  }
}

/** Replaces some packs with one. No object is dropped. False if someone else has replaced one of them first. */
export async function mergePacks(
  objects: ObjectReader,
  storage: PackStorage,
  old: readonly HeldPack[],
  options: EncodePackOptions,
): Promise<boolean> {
  const lists: Uint8Array[] = [];
  for (const { pack } of old) lists.push((await pack.index.readAll()).ids);
  const contents = await mergedContents(objects, lists, options.signal);
  const time = old.reduce((newest, pack) => Math.max(newest, pack.time), 0);
  const merged = await uploadRepacked(objects, storage, contents, { ...options, time });
  if (
    await storage.replace(
      [merged],
      old.map(({ name }) => name),
    )
  )
    return true;
  await storage.discard([merged.name]);
  return false;
}
