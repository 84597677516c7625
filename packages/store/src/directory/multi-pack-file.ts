import { GitError, quote, type RandomAccessSource } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { baseName } from "@packwire/fs/internal";
import { MultiPackIndex } from "@packwire/pack-index";
import type { EngineOptions, OpenPack } from "../engine/open-pack.ts";
import type { SharedIndex } from "../engine/shared-index.ts";
import { unlessDamaged } from "../engine/walk-aids.ts";
import { indexPath, openPooled } from "./pack-sources.ts";
import { versionAt } from "./walk-aids.ts";

/** A directory's multi-pack index, which is used only while all of its packs are there. */
export class MultiPackFile {
  readonly #fs: FileSystem;
  readonly #path: string;
  readonly #options: EngineOptions;
  #current: { version: string; index?: MultiPackIndex } = { version: "" };

  constructor(fs: FileSystem, path: string, options: EngineOptions) {
    this.#fs = fs;
    this.#path = path;
    this.#options = options;
  }

  async indexOver(packs: readonly OpenPack[]): Promise<SharedIndex | undefined> {
    const path = this.#path;
    const version = packs.length > 1 ? await versionAt(this.#fs, path) : "";
    if (version !== this.#current.version) {
      const reopen = async (): Promise<RandomAccessSource> => {
        if ((await versionAt(this.#fs, path)) === version) return this.#fs.open(path, "read");
        throw new GitError("not-found", `${quote(path)} has been replaced`);
      };
      const open = async (): Promise<MultiPackIndex> =>
        MultiPackIndex.open(await openPooled(this.#fs, path, reopen), this.#options);
      await this.#current.index?.close();
      this.#current = { version };
      if (version) this.#current.index = await unlessDamaged(path, open(), this.#options.onWarning);
    }
    const { index } = this.#current;
    if (!index) return undefined;
    const byName = new Map(packs.map((holder) => [baseName(indexPath(holder.path)), holder]));
    const holders = index.packNames.flatMap((name) => byName.get(name) ?? []);
    if (holders.length < index.packNames.length) return undefined;
    return {
      covered: new Set(holders),
      async find(id) {
        const place = await index.find(id);
        return place && { holder: holders[place.pack]!, offset: place.offset };
      },
      peek(bytes, at) {
        const place = index.peek(bytes, at);
        return place && { holder: holders[place.pack]!, offset: place.offset };
      },
    };
  }
}
