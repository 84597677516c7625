import { type ByteStream, GitError, isGitError, limitExceeded } from "@packwire/bytes";
import { makeDirectories, writeNewFile } from "@packwire/fs";
import { idLength } from "@packwire/oid";
import { type EncodePackOptions, encodePack, type IndexedPack, PackContents } from "@packwire/packfile";
import type { DirectoryStore } from "@packwire/store";
import { endKeeps, keepNewPack, writePackFiles } from "@packwire/store/internal";
import type { ListedPack } from "./object-files.ts";

export interface NewPackOptions extends EncodePackOptions {
  reverseIndex: boolean;
  /** Objects are spread over more packs so that none is larger, unless it has only one. */
  sizeLimit?: number;
}

/** A file that goes with a pack. `isWhole` is false if the objects had to be spread over several. */
export interface Companion {
  readonly extension: ".bitmap" | ".mtimes";
  encode(pack: IndexedPack, isWhole: boolean): Promise<Uint8Array | undefined> | Uint8Array;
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

  constructor(store: DirectoryStore, options: NewPackOptions) {
    this.#store = store;
    this.#options = options;
  }

  /** If `replaces` is one pack, and comes out the same, it stays as it is. */
  async write(
    contents: PackContents,
    replaces: readonly ListedPack[],
    companion: Companion,
    isWhole = true,
  ): Promise<void> {
    if (contents.ids.size === 0) return;
    const limit = (contents.ids.size > 1 && this.#options.sizeLimit) || Infinity;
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

  async #writeOne(
    contents: PackContents,
    limit: number,
    replaces: readonly ListedPack[],
    companion: Companion,
    isWhole: boolean,
  ): Promise<void> {
    const { fs, objects, hash, objectDir } = this.#store;
    const { signal, reverseIndex } = this.#options;
    const directory = `${objectDir}/pack`;
    await makeDirectories(fs, directory);
    const stream = encodePack(objects, contents, { ...this.#options, reuseChunks: false });
    await writePackFiles(fs, `${directory}/pack`, limited(stream, limit), {
      hash,
      signal,
      reverseIndex,
      async beside(stem, pack) {
        // Indexing has hashed every object, so nothing is removed on the word of a damaged copy.
        for (let offset = 0; offset < pack.ids.length; offset += idLength(hash)) {
          if (contents.ids.indexAt(pack.ids, offset) < 0)
            throw new GitError("corrupt-object", "a stored object does not match its id: run fsck");
        }
        const content = await companion.encode(pack, isWhole);
        if (content)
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
