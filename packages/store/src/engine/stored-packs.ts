import { type RandomAccessFile, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import { CachedFile } from "./cached-file.ts";
import { type EngineOptions, OpenPack, releaseAll } from "./open-pack.ts";
import type { PackShelf } from "./pack-set.ts";
import type { PackStorage, StoredPack } from "./pack-storage.ts";
import { SMALL_FILE } from "./scratch-space.ts";

/** What a stored file holds, in order. */
const PARTS = ["size", "indexSize", "bitmapSize", "graphSize", "timesSize"] as const;

/** The parts after the index. */
export type Extra = "bitmap" | "graph" | "times";

/** What is known of an open pack from a `PackStorage`. */
export interface StoredFile extends StoredPack {
  readExtra(extra: Extra): Promise<Uint8Array>;
}

const files = /* @__PURE__ */ new WeakMap<OpenPack, StoredFile>();

export const fileOf = (holder: OpenPack): StoredFile => files.get(holder)!;

const sizeOf = (pack: StoredPack, parts: readonly (typeof PARTS)[number][]): number =>
  parts.reduce((sum, part) => sum + (pack[part] ?? 0), 0);

/** A small file is read whole, and another through a cache. `copy` is all of it, if that is at hand. */
export async function openStoredPack(
  storage: PackStorage,
  pack: StoredPack,
  options: EngineOptions,
  copy?: RandomAccessSource,
): Promise<OpenPack> {
  const { name } = pack;
  const size = sizeOf(pack, PARTS);
  const read = (offset: number, length: number): Promise<Uint8Array> => storage.read(name, offset, length);
  const whole =
    size <= SMALL_FILE
      ? toSource(await (copy ? readRange(copy, 0, size) : read(0, size)))
      : new CachedFile({ size, read, readUnit: storage.readUnit }, options.localCacheSize);
  if (copy && whole instanceof CachedFile) await whole.fill(copy);
  function sourceOf(part: (typeof PARTS)[number]): RandomAccessSource {
    const start = sizeOf(pack, PARTS.slice(0, PARTS.indexOf(part)));
    return {
      size: pack[part] ?? 0,
      read: (target, position) => whole.read(target, start + position),
      readNow: (target, position) => whole.readNow!(target, start + position),
      close: () => whole.close(),
    };
  }
  const holder = await OpenPack.open(name, sourceOf("indexSize"), () => sourceOf("size"), options);
  const readExtra = (extra: Extra): Promise<Uint8Array> =>
    readRange(sourceOf(`${extra}Size`), 0, pack[`${extra}Size`] ?? 0);
  files.set(holder, { ...pack, readExtra });
  return holder;
}

/** A rewrite makes two packs. */
const MOST_PREPARED = 2;

/** The packs that a storage lists. */
export class StoredShelf implements PackShelf {
  readonly quietMs = 100;
  readonly #storage: PackStorage;
  readonly #options: EngineOptions;
  #listed = new Map<string, StoredPack & { content?: Uint8Array }>();
  readonly #prepared = new Map<string, OpenPack>();

  constructor(storage: PackStorage, options: EngineOptions) {
    this.#storage = storage;
    this.#options = options;
  }

  async list(isAfterMiss: boolean): Promise<Iterable<string>> {
    const packs = await this.#storage.list([...this.#listed.keys()], isAfterMiss);
    this.#listed = new Map(packs.map((pack) => [pack.name, pack]));
    return this.#listed.keys();
  }

  async open(name: string): Promise<OpenPack> {
    const { content, ...pack } = this.#listed.get(name)!;
    const prepared = this.#prepared.get(name);
    this.#prepared.delete(name);
    return prepared ?? openStoredPack(this.#storage, pack, this.#options, content && toSource(content));
  }

  /** Opens a pack that is about to be listed from a copy of it, so that it need not be fetched back. */
  async prepare(pack: StoredPack, copy: RandomAccessSource): Promise<void> {
    this.#prepared.set(pack.name, await openStoredPack(this.#storage, pack, this.#options, copy));
    await this.trim(MOST_PREPARED);
  }

  /** Lets go of all but the last few that were prepared, and have not been listed. */
  async trim(most: number): Promise<void> {
    const surplus = [...this.#prepared].slice(0, Math.max(this.#prepared.size - most, 0));
    for (const [name] of surplus) this.#prepared.delete(name);
    await releaseAll(surplus.map(([, holder]) => holder));
  }
}

/** Appends the other parts to a file that holds a pack, and uploads it. */
export async function uploadPack(
  storage: PackStorage,
  file: RandomAccessFile,
  parts: { index: Uint8Array } & Partial<Record<Extra, Uint8Array>>,
  time: number = Math.floor(Date.now() / 1000),
): Promise<StoredPack> {
  const description = { size: file.size, indexSize: 0, time };
  for (const part of ["index", "bitmap", "graph", "times"] as const) {
    if (!parts[part]) continue;
    await file.write(parts[part]);
    Object.assign(description, { [`${part}Size`]: parts[part].length });
  }
  return { name: await storage.upload(file, description), ...description };
}
