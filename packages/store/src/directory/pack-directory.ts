import { GitError, isGitError, quote, type RandomAccessSource, readRange, toSource } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { baseName, ifExists } from "@packwire/fs/internal";
import type { MultiPackIndex } from "@packwire/pack-index";
import { type EngineOptions, OpenPack } from "../engine/open-pack.ts";
import type { PackShelf } from "../engine/pack-set.ts";
import { PooledSource } from "../engine/pooled-source.ts";
import type { SharedIndex } from "../engine/shared-index.ts";
import { unlessDamaged } from "../engine/walk-aids.ts";
import { versionAt } from "./walk-aids.ts";

const indexPath = (packPath: string): string => packPath.replace(/pack$/, "idx");

/** A file up to this size, as a small push leaves, is read whole and needs no handle. */
const LARGEST_HELD = 8192;

async function openPooled(
  fs: FileSystem,
  path: string,
  reopen: () => Promise<RandomAccessSource> = () => fs.open(path, "read"),
): Promise<RandomAccessSource> {
  const file = await fs.open(path, "read");
  if (file.size > LARGEST_HELD) return new PooledSource(path, file.size, reopen, file);
  return toSource(await readRange(file, 0, file.size).finally(() => file.close()));
}

/** A directory such as `objects/pack`. Its packs are named by their paths. */
export class PackDirectory implements PackShelf {
  readonly #fs: FileSystem;
  readonly #path: string;
  readonly #options: EngineOptions;
  readonly #reported = new Set<string>();
  #multi: { version: string; index?: MultiPackIndex } = { version: "" };

  constructor(fs: FileSystem, path: string, options: EngineOptions) {
    this.#fs = fs;
    this.#path = path;
    this.#options = options;
  }

  /** A pack counts once its index is there, which is written last. */
  async list(): Promise<string[]> {
    const entries = (await ifExists(this.#fs.readdir(this.#path))) ?? [];
    const files = new Set(entries.map(({ name }) => `${this.#path}/${name}`));
    return [...files].filter((path) => path.endsWith(".pack") && files.has(indexPath(path)));
  }

  /** As in git, a damaged pack is reported and passed over. */
  async open(path: string): Promise<OpenPack | undefined> {
    const fs = this.#fs;
    try {
      return await OpenPack.open(
        path,
        await openPooled(fs, indexPath(path)),
        () => openPooled(fs, path),
        this.#options,
      );
    } catch (error) {
      if (!isGitError(error, "corrupt-pack", "corrupt-pack-index", "unsupported")) throw error;
      if (!this.#reported.has(path)) this.#options.onWarning?.(`ignoring ${quote(path)}: ${error.message}`);
      this.#reported.add(path);
      return undefined;
    }
  }

  /** The multi-pack index, which is used only while all of its packs are there. */
  async indexOver(packs: readonly OpenPack[]): Promise<SharedIndex | undefined> {
    const path = `${this.#path}/multi-pack-index`;
    const version = packs.length > 1 ? await versionAt(this.#fs, path) : "";
    if (version !== this.#multi.version) {
      const reopen = async (): Promise<RandomAccessSource> => {
        if ((await versionAt(this.#fs, path)) === version) return this.#fs.open(path, "read");
        throw new GitError("not-found", `${quote(path)} has been replaced`);
      };
      const open = async (): Promise<MultiPackIndex> =>
        (await import("../engine/deferred.ts")).MultiPackIndex.open(
          await openPooled(this.#fs, path, reopen),
          this.#options,
        );
      await this.#multi.index?.close();
      this.#multi = { version };
      if (version) this.#multi.index = await unlessDamaged(path, open(), this.#options.onWarning);
    }
    const { index } = this.#multi;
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
