import { type ByteInput, checkpoint, type RandomAccessFile } from "@packwire/bytes";
import { idLength, type ObjectId, readId } from "@packwire/oid";
import { type IndexedPack, indexPack } from "@packwire/packfile";
import type { WritePackOptions } from "../objects.ts";
import { checkPackAgainst } from "../pack-checks.ts";
import { LayeredObjects } from "./layered-objects.ts";
import type { ObjectLayer } from "./object-layer.ts";
import type { EngineOptions } from "./open-pack.ts";

/** A layout's part in taking one pack into a quarantine. */
export interface PackDraft {
  readonly file: RandomAccessFile;
  /** Makes the pack readable in the quarantine's own layer, so that it can be checked. */
  show(pack: IndexedPack): Promise<void>;
  /** It has passed, and is to be there when the quarantine is committed. */
  accept(pack: IndexedPack): Promise<void>;
  /** Called last. Unless the pack was accepted, nothing of it stays. */
  end(): Promise<void>;
}

const FEW_OBJECTS = 1000;

/** Fails if an object of the pack is in the store with other content. */
async function compareWithStore(
  { ids, count, appended, hash }: IndexedPack,
  [own, ...others]: readonly ObjectLayer[],
  options: EngineOptions,
  signal: AbortSignal | undefined,
): Promise<void> {
  const [incoming, existing] = [new LayeredObjects([own!], options), new LayeredObjects(others, options)];
  // The packs are listed once. A miss among loose objects costs a system call, so for a large pack those are too.
  const loose = count > FEW_OBJECTS ? new Set<ObjectId>() : undefined;
  for (let byte = 0; loose && byte < 256; byte++)
    for (const id of await existing.listLoose(byte.toString(16).padStart(2, "0"))) loose.add(id);
  if ((await existing.estimateCount()) === 0 && loose?.size === 0) return;
  for (let entry = 0; entry < count - appended; entry++) {
    const id = readId(ids, entry * idLength(hash), hash);
    let isThere = loose?.has(id) || (await existing.hasPacked(id));
    for (const layer of loose ? [] : others) isThere ||= (await layer.loose?.has(id)) ?? false;
    if (isThere) await (await import("./collisions.ts")).checkSameContent(id, incoming, existing);
    await checkpoint(signal);
  }
}

/** Indexes a pack into a draft, completes it from `layers`, and checks it. The first layer is the quarantine's own. */
export async function takeInPack(
  input: ByteInput,
  draft: PackDraft,
  layers: readonly ObjectLayer[],
  engine: EngineOptions,
  options: WritePackOptions,
): Promise<IndexedPack> {
  const { hash, maxObjectSize, maxDeltaDepth } = engine;
  const objects = new LayeredObjects(layers, engine);
  try {
    const indexed = await indexPack(input, {
      maxObjectSize,
      maxDeltaDepth,
      ...options,
      hash,
      file: draft.file,
      readBase: (id) => objects.read(id),
    });
    if (indexed.count === 0) return indexed;
    await draft.show(indexed);
    await compareWithStore(indexed, layers, engine, options.signal);
    const pack = await checkPackAgainst(objects, indexed, options);
    await draft.accept(pack);
    return pack;
  } finally {
    await draft.end();
  }
}
