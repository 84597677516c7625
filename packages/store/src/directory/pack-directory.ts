import { isGitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type EngineOptions, OpenPack } from "../engine/open-pack.ts";
import type { PackShelf } from "../engine/pack-set.ts";
import type { SharedIndex } from "../engine/shared-index.ts";
import type { MultiPackFile } from "./multi-pack-file.ts";
import { indexPath, openPooled } from "./pack-sources.ts";

/** A directory such as `objects/pack`. Its packs are named by their paths. */
export class PackDirectory implements PackShelf {
  readonly #fs: FileSystem;
  readonly #path: string;
  readonly #options: EngineOptions;
  readonly #reported = new Set<string>();
  #multi: MultiPackFile | undefined;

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

  async indexOver(packs: readonly OpenPack[]): Promise<SharedIndex | undefined> {
    const path = `${this.#path}/multi-pack-index`;
    if (!this.#multi && packs.length > 1 && (await this.#fs.stat(path)))
      this.#multi = new (await import("./multi-pack-file.ts")).MultiPackFile(this.#fs, path, this.#options);
    return this.#multi?.indexOver(packs);
  }
}
