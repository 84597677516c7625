import type { RandomAccessSource } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { Pack, type PackOptions } from "@packwire/packfile";
import { PooledSource } from "./pooled-source.ts";

export interface LocalCacheOptions {
  /**
   * The bytes of stored packs to keep copies of: on Node in a temporary file, and elsewhere in memory. Stores that are given
   * the same size share that space. Default: 1 GiB on Node, and 32 MiB elsewhere.
   */
  localCacheSize?: number;
}

export interface EngineOptions extends PackOptions, LocalCacheOptions {
  hash: HashAlgorithm;
  maxTreeDepth?: number;
  onWarning?: (message: string) => void;
}

/** A pack that is closed once nobody is using it. */
export class OpenPack {
  readonly pack: Pack;
  /** Of the `.pack` file, or failing that what to call it in a message. */
  readonly path: string;
  /** Of the pack and its index. */
  readonly size: number;
  readonly #pooled: readonly PooledSource[];
  #users = 1;

  private constructor(pack: Pack, path: string, size: number, files: readonly RandomAccessSource[]) {
    this.pack = pack;
    this.path = path;
    this.size = size;
    this.#pooled = files.filter((file) => file instanceof PooledSource);
    for (const file of this.#pooled) file.isWanted = () => this.#users > 1;
  }

  /** Owns both sources from now on, even if it fails. */
  static async open(
    path: string,
    idx: RandomAccessSource,
    openSource: () => RandomAccessSource | Promise<RandomAccessSource>,
    options: EngineOptions,
  ): Promise<OpenPack> {
    const index = await PackIndex.open(idx, options);
    try {
      const source = await openSource();
      const pack = await Pack.open(source, index, options);
      return new OpenPack(pack, path, source.size + idx.size, [source, idx]);
    } catch (error) {
      await index.close();
      throw error;
    }
  }

  /** Takes back the handles that it has given up. Fails with `not-found` if its files have gone. */
  async wake(): Promise<void> {
    for (const file of this.#pooled) await file.read(new Uint8Array(0), 0);
  }

  retain(): void {
    this.#users++;
  }

  release(): Promise<void> | undefined {
    return --this.#users === 0 ? this.pack.close().finally(() => this.pack.index.close()) : undefined;
  }
}

export async function releaseAll(holders: Iterable<OpenPack>): Promise<void> {
  for (const holder of holders) await holder.release();
}
