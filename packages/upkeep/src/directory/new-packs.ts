import { type ByteStream, checkpoint, isGitError, limitExceeded } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { idLength } from "@packwire/oid";
import {
  type EncodePackOptions,
  encodePack,
  type IndexedPack,
  PackContents,
  packSettings,
} from "@packwire/packfile";
import type { DirectoryStore } from "@packwire/store";
import { checkRepacked, endKeeps, keepNewPack, writePackFiles } from "@packwire/store/internal";
import { removeMultiPackIndex } from "./indexes.ts";
import { type ListedPack, PACK_COMPANIONS } from "./object-files.ts";

interface NewPackOptions extends EncodePackOptions {
  reverseIndex: boolean;
  /** Objects are spread over more packs so that none is larger, unless it has only one. */
  sizeLimit: number;
}

export const packSizeLimit = (config: Config): number =>
  Math.max(config.getInteger("pack.packSizeLimit") || Infinity, 2 ** 20);

/** A file that goes with a pack. `isWhole` is false if the objects had to be spread over several. */
export interface Companion {
  readonly extension: ".bitmap" | ".mtimes" | ".promisor";
  encode(pack: IndexedPack, isWhole: boolean): Promise<Uint8Array | undefined> | Uint8Array | undefined;
}

async function* limited(stream: ByteStream, limit: number): ByteStream {
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limit) throw limitExceeded("a pack", "pack.packSizeLimit", limit);
    yield chunk;
  }
}

function halvesOf({ ids, pathHashes }: PackContents): PackContents[] {
  const halves = [new PackContents(ids.hash), new PackContents(ids.hash)];
  for (let index = 0; index < ids.size; index++)
    halves[Number(index >= ids.size / 2)]!.addAt(ids.bytes, index * idLength(ids.hash), pathHashes[index]!);
  return halves;
}

/**
 * The packs that one repack writes. Each has a `.keep` until `release`: otherwise another repack could remove it in
 * favour of an old pack that this one is removing in favour of it.
 */
export class NewPacks {
  /** Their paths, less the extension. */
  readonly stems: Set<string> = new Set();
  readonly #kept: string[] = [];
  readonly #store: DirectoryStore;
  readonly #options: NewPackOptions;

  constructor(store: DirectoryStore, config: Config, options: EncodePackOptions) {
    this.#store = store;
    this.#options = {
      ...packSettings(config),
      ofsDeltas: config.getBoolean("repack.useDeltaBaseOffset"),
      ...options,
      reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
      sizeLimit: packSizeLimit(config),
    };
  }

  /** If `replaces` is one pack, and comes out the same, it stays as it is. */
  async write(
    contents: PackContents,
    replaces: readonly ListedPack[],
    companion?: Companion,
    isWhole = true,
  ): Promise<void> {
    if (contents.ids.size === 0) return;
    const limit = contents.ids.size > 1 ? this.#options.sizeLimit : Infinity;
    try {
      await this.#writeOne(contents, limit, replaces, companion, isWhole);
    } catch (error) {
      if (!isGitError(error, "limit-exceeded") || !error.message.includes("pack.packSizeLimit")) throw error;
      for (const half of halvesOf(contents)) await this.write(half, [], companion, false);
    }
  }

  release(): Promise<void> {
    return endKeeps(this.#store.fs, this.#kept.splice(0));
  }

  /**
   * Removes packs that these have replaced, and says whether a multi-pack index had to go with them. One that a writer has
   * marked or relied on since it was listed stays.
   */
  async removeReplaced(replaced: readonly ListedPack[]): Promise<boolean> {
    const { fs } = this.#store;
    const doomed = replaced.filter(({ stem }) => !this.stems.has(stem));
    const hadIndex = doomed.length > 0 && (await removeMultiPackIndex(this.#store));
    for (const { stem, stat } of doomed) {
      const now = await fs.stat(`${stem}.pack`);
      const isTouched =
        now?.mtimeSeconds !== stat.mtimeSeconds || now.mtimeNanoseconds !== stat.mtimeNanoseconds;
      if (isTouched || (await fs.lstat(`${stem}.keep`))) continue;
      // The pack goes first, since after a kill the others are then plainly of no use.
      for (const extension of [".pack", ...PACK_COMPANIONS]) await ifExists(fs.unlink(stem + extension));
      await checkpoint(undefined);
    }
    return hadIndex;
  }

  async #writeOne(
    contents: PackContents,
    limit: number,
    replaces: readonly ListedPack[],
    companion: Companion | undefined,
    isWhole: boolean,
  ): Promise<void> {
    const { fs, objects, hash, objectDir } = this.#store;
    const { signal, threads, reverseIndex } = this.#options;
    const directory = `${objectDir}/pack`;
    await makeDirectories(fs, directory);
    const stream = encodePack(objects, contents, { ...this.#options, reuseChunks: false });
    await writePackFiles(fs, `${directory}/pack`, limited(stream, limit), {
      hash,
      signal,
      threads,
      reverseIndex,
      async beside(stem, pack) {
        await checkRepacked(pack, contents);
        const content = await companion?.encode(pack, isWhole);
        if (companion && content)
          await writeNewFile(fs, stem + companion.extension, content, { permissions: 0o444, sync: true });
      },
      place: async (checksum) => {
        let stem = `${directory}/pack-${checksum}`;
        if (replaces.length !== 1 || replaces[0]!.stem !== stem) {
          stem = await keepNewPack(fs, directory, checksum);
          this.#kept.push(stem);
        }
        this.stems.add(stem);
        return stem;
      },
    });
  }
}
