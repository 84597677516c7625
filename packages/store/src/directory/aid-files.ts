import { decodeText } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import type { CommitGraph, PackBitmap } from "@packwire/pack-index";
import { loadBitmap } from "../engine/load-bitmap.ts";
import { type EngineOptions, type OpenPack, releaseAll } from "../engine/open-pack.ts";
import type { PackSet } from "../engine/pack-set.ts";
import { unlessDamaged } from "../engine/walk-aids.ts";
import { versionAt } from "./walk-aids.ts";

/** An object directory's commit graph and bitmap, each read again only when it has changed. */
export class WalkAids {
  readonly #fs: FileSystem;
  readonly #directory: { readonly path: string; readonly packs: PackSet };
  readonly #options: EngineOptions;
  #graph: { version: string; loading: Promise<CommitGraph | undefined> } | undefined;
  readonly #bitmaps = new WeakMap<OpenPack, Promise<PackBitmap | undefined>>();

  constructor(
    fs: FileSystem,
    directory: { readonly path: string; readonly packs: PackSet },
    options: EngineOptions,
  ) {
    this.#fs = fs;
    this.#directory = directory;
    this.#options = options;
  }

  async commitGraph(): Promise<CommitGraph | undefined> {
    const fs = this.#fs;
    const { hash, onWarning } = this.#options;
    const [single, chained] = ["commit-graph", "commit-graphs"].map(
      (name) => `${this.#directory.path}/info/${name}`,
    ) as [string, string];
    const path = (await fs.stat(single)) ? single : `${chained}/commit-graph-chain`;
    const version = await versionAt(fs, path);
    async function load(): Promise<CommitGraph> {
      const content = await fs.readFile(path);
      const layers = path === single ? undefined : decodeText(content).match(/^[0-9a-f]+$/gm);
      const { CommitGraph } = await import("../engine/deferred.ts");
      return new CommitGraph(
        layers
          ? await Promise.all(layers.map((name) => fs.readFile(`${chained}/graph-${name}.graph`)))
          : content,
        hash,
      );
    }
    if (version && this.#graph?.version !== version)
      this.#graph = { version, loading: unlessDamaged(path, load(), onWarning) };
    return version ? this.#graph!.loading : undefined;
  }

  async bitmap(): Promise<PackBitmap | undefined> {
    const { packs } = this.#directory;
    await packs.refresh();
    const holders = [...packs.borrow().values()];
    try {
      for (const holder of holders) {
        const path = holder.path.replace(/pack$/, "bitmap");
        if (!(await this.#fs.stat(path))) continue;
        const load = async (): Promise<PackBitmap> => loadBitmap(await this.#fs.readFile(path), holder.pack);
        if (!this.#bitmaps.has(holder))
          this.#bitmaps.set(holder, unlessDamaged(path, load(), this.#options.onWarning));
        return await this.#bitmaps.get(holder);
      }
      return undefined;
    } finally {
      await releaseAll(holders);
    }
  }
}
