import type { RandomAccessSource } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import { PackIndex } from "@packwire/pack-index";
import { Pack, type PackOptions } from "@packwire/packfile";

export interface EngineOptions extends PackOptions {
  hash: HashAlgorithm;
  maxTreeDepth?: number;
  onWarning?: (message: string) => void;
}

/** A pack that stays open while anyone is using it, even once its files have gone. */
export class OpenPack {
  readonly pack: Pack;
  /** Of the `.pack` file, or failing that what to call it in a message. */
  readonly path: string;
  #users = 1;

  private constructor(pack: Pack, path: string) {
    this.pack = pack;
    this.path = path;
  }

  /** Owns both sources from now on, even if it fails. */
  static async open(
    path: string,
    idx: Uint8Array | RandomAccessSource,
    source: () => RandomAccessSource | Promise<RandomAccessSource>,
    options: EngineOptions,
  ): Promise<OpenPack> {
    const index = await PackIndex.open(idx, options);
    try {
      return new OpenPack(await Pack.open(await source(), index, options), path);
    } catch (error) {
      await index.close();
      throw error;
    }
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
