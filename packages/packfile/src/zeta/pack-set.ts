import { GitError, type RandomAccessSource, toSource } from "@packwire/bytes";
import { isId, parseIdPrefix } from "@packwire/oid";
import { openZetaIndex, type ZetaIndexReader } from "@packwire/pack-index/zeta";
import { crc32 } from "@packwire/zlib";
import { corruptPack } from "../corruption.ts";
import type { PackLimits } from "../limits.ts";
import { soleMatch } from "../prefix.ts";
import { checkAgainstIndex, readZetaEntry, type ZetaObject } from "./format.ts";

/** Bytes, or a function that opens them when they are first needed. */
type Openable = Uint8Array | (() => Promise<Uint8Array | RandomAccessSource>);

export interface ZetaPackFiles {
  readonly pack: Openable;
  readonly index: Openable;
}

export interface ZetaPackSetOptions extends Pick<PackLimits, "maxObjectSize"> {
  /** How many bytes of all the indexes to keep in memory. Default: 64 MiB. */
  cacheSize?: number;
}

interface Member {
  readonly files: ZetaPackFiles;
  readonly opened: { index?: Promise<ZetaIndexReader>; pack?: Promise<RandomAccessSource> };
}

const open = async (file: Openable): Promise<RandomAccessSource> =>
  toSource(typeof file === "function" ? await file() : file);

/** Lookups over any number of packs. An index is opened when a search reaches it, and a pack when it is read from. */
export class ZetaPackSet {
  readonly #members: readonly Member[];
  readonly #options: ZetaPackSetOptions;
  #closed = false;

  /** They are searched in this order. */
  constructor(packs: Iterable<ZetaPackFiles>, options: ZetaPackSetOptions = {}) {
    this.#members = Array.from(packs, (files) => ({ files, opened: {} }));
    this.#options = options;
  }

  /** The object with this name, or the only one with this prefix; several are `ambiguous`. Its CRC is checked. */
  async read(nameOrPrefix: string): Promise<Omit<ZetaObject, "modified"> | undefined> {
    const digits = parseIdPrefix(nameOrPrefix);
    const name = isId(digits, "sha256") ? digits : soleMatch(digits, await this.findByPrefix(digits));
    if (name === undefined) return undefined;
    for (const member of this.#members) {
      const index = await this.#index(member);
      const entry = await index.find(name);
      if (!entry) continue;
      const data = await readZetaEntry(await this.#pack(member, index), entry.offset, this.#options);
      if (crc32(data) !== entry.crc32)
        throw corruptPack(`pack entry at offset ${entry.offset}: ${name} does not match its CRC`);
      return { name, data };
    }
    return undefined;
  }

  /** The names that start with four or more hex digits, in order, each once. */
  async findByPrefix(prefix: string): Promise<string[]> {
    const digits = parseIdPrefix(prefix);
    const names = new Set<string>();
    for (const member of this.#members)
      for (const name of await (await this.#index(member)).findByPrefix(digits)) names.add(name);
    return [...names].sort();
  }

  /** Closes all that was opened. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    const files = await Promise.allSettled(
      this.#members.flatMap(({ opened }) => [opened.index, opened.pack]),
    );
    await Promise.all(files.map((file) => file.status === "fulfilled" && file.value?.close()));
  }

  #index({ files, opened }: Member): Promise<ZetaIndexReader> {
    const cacheSize = (this.#options.cacheSize ?? 64 * 2 ** 20) / this.#members.length;
    return this.#once(opened, "index", async () => openZetaIndex(await open(files.index), { cacheSize }));
  }

  #pack({ files, opened }: Member, index: ZetaIndexReader): Promise<RandomAccessSource> {
    return this.#once(opened, "pack", async () => {
      const source = await open(files.pack);
      try {
        await checkAgainstIndex(source, index);
        return source;
      } catch (error) {
        await source.close();
        throw error;
      }
    });
  }

  /** Callers share one opening. After a failure, the next tries again. */
  #once<Key extends string, File>(
    opened: { [key in NoInfer<Key>]?: Promise<File> },
    key: Key,
    start: () => Promise<File>,
  ): Promise<File> {
    if (this.#closed) throw new GitError("io", "the set of packs is closed");
    const opening =
      opened[key] ??
      start().catch((error: unknown) => {
        opened[key] = undefined;
        throw error;
      });
    opened[key] = opening;
    return opening;
  }
}
