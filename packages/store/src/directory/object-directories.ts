import { type ByteInput, type ByteStream, GitError, isGitError } from "@packwire/bytes";
import { checkpoint } from "@packwire/bytes/internal";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import {
  type HashAlgorithm,
  hashObject,
  type ObjectId,
  type ObjectType,
  parseId,
  parseIdPrefix,
} from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import type { Allocate, BorrowedPacks, Pack } from "@packwire/packfile";
import { asEmptyTree } from "../empty-tree.ts";
import type { ObjectReader, ObjectWriter } from "../objects.ts";
import { missingObject } from "../reading.ts";
import { freshen, inFile, LooseObjects } from "./loose-objects.ts";
import { type OpenPack, PackSet, type PackSetOptions } from "./pack-set.ts";

export interface ObjectDirectory {
  readonly path: string;
  readonly loose: LooseObjects;
  readonly packs: PackSet;
}

export function objectDirectory(fs: FileSystem, path: string, options: PackSetOptions): ObjectDirectory {
  return {
    path,
    loose: new LooseObjects(fs, path, options.hash),
    packs: new PackSet(fs, `${path}/pack`, options),
  };
}

type FromPack<Value> = (pack: Pack, offset: number, holder: OpenPack) => Promise<Value>;
type FromLoose<Value> = (loose: LooseObjects, id: ObjectId) => Promise<Value | undefined>;

const isDamage = (error: unknown): boolean => isGitError(error) && error.code.startsWith("corrupt-");

/** Reads from a list of object directories, and writes to the first. */
export class ObjectDirectories implements ObjectReader, ObjectWriter {
  readonly hash: HashAlgorithm;
  readonly maxTreeDepth: number | undefined;
  protected readonly fs: FileSystem;
  protected readonly directories: readonly [ObjectDirectory, ...ObjectDirectory[]];
  protected readonly options: PackSetOptions;
  protected closed = false;
  /** For quick searches: the loose ids by their first two digits, and when that was started afresh. */
  #recent: { readonly at: number; readonly loose: Map<string, ObjectId[]> } | undefined;

  constructor(
    fs: FileSystem,
    directories: readonly [ObjectDirectory, ...ObjectDirectory[]],
    options: PackSetOptions,
  ) {
    this.hash = options.hash;
    this.maxTreeDepth = options.maxTreeDepth;
    this.fs = fs;
    this.directories = directories;
    this.options = options;
  }

  async has(id: ObjectId): Promise<boolean> {
    return (
      (await this.#search(
        id,
        async () => true,
        async (loose, id) => (await loose.has(id)) || undefined,
      )) ?? asEmptyTree(id, this.hash) !== undefined
    );
  }

  /** Looks only in the packs that are already open. */
  async hasPacked(id: ObjectId): Promise<boolean> {
    for (const { packs } of this.directories) {
      const found = await packs.find(id);
      await found?.holder.release();
      if (found) return true;
    }
    return false;
  }

  async read(id: ObjectId, allocate?: Allocate): Promise<RawObject | undefined> {
    const object = await this.#search(
      id,
      (pack, offset) => pack.readAt(offset, allocate),
      (loose, id) => loose.read(id, this.options),
    );
    return object ?? asEmptyTree(id, this.hash);
  }

  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    const header = await this.#search(
      id,
      (pack, offset) => pack.readHeaderAt(offset),
      (loose, id) => loose.readHeader(id),
    );
    return header ?? (asEmptyTree(id, this.hash) && { type: "tree", size: 0 });
  }

  async *stream(id: ObjectId): ByteStream {
    // Damage that shows before the first chunk still leaves time to turn to another copy.
    const chunks = await this.#search(
      id,
      (_pack, offset, holder) => started(streamAndRelease(holder, offset)),
      async (loose, id) => ((await loose.has(id)) ? ifExists(started(loose.stream(id))) : undefined),
    );
    if (chunks) yield* chunks;
    else if (!asEmptyTree(id, this.hash)) throw missingObject(id);
  }

  async findByPrefix(text: string, options: { quick?: boolean } = {}): Promise<ObjectId[]> {
    this.checkOpen();
    const prefix = parseIdPrefix(text, this.hash);
    const digits = prefix.slice(0, 2);
    const isStale = !options.quick || !this.#recent || Date.now() - this.#recent.at > 1000;
    if (isStale) this.#recent = { at: Date.now(), loose: new Map() };
    const { loose } = this.#recent!;
    if (!loose.has(digits)) loose.set(digits, await this.#listLoose(digits));
    const found = loose.get(digits)!.filter((id) => id.startsWith(prefix));
    return this.#withPacked(found, isStale, (index) => index.findByPrefix(prefix));
  }

  async *list(options: { type?: ObjectType } = {}): AsyncIterable<ObjectId> {
    for (let firstByte = 0; firstByte < 256; firstByte++) {
      this.checkOpen();
      const loose = await this.#listLoose(firstByte.toString(16).padStart(2, "0"));
      const ids = await this.#withPacked(loose, true, async (index) => {
        const bucket: ObjectId[] = [];
        for await (const { id } of index.entries({ firstByte })) bucket.push(id);
        return bucket;
      });
      for (const id of ids) {
        if (!options.type || (await this.readHeader(id))?.type === options.type) yield id;
      }
      await checkpoint(undefined);
    }
  }

  /** As in git, this counts only what is packed. */
  async estimateCount(): Promise<number> {
    this.checkOpen();
    for (const { packs } of this.directories) await packs.refresh();
    return this.directories.reduce((sum, { packs }) => sum + packs.objectCount, 0);
  }

  async borrowPacks(): Promise<BorrowedPacks> {
    this.checkOpen();
    for (const { packs } of this.directories) await packs.refresh();
    const holders = this.directories.flatMap(({ packs }) => packs.borrow());
    return {
      packs: holders.map(({ pack }) => pack),
      release: async () => void (await Promise.all(holders.splice(0).map((holder) => holder.release()))),
    };
  }

  async write(object: RawObject): Promise<ObjectId> {
    const id = hashObject(object.type, object.content, this.hash);
    const present = await this.#search(
      id,
      // What is in a cruft pack is dated by the table beside it, so only a new copy makes it recent.
      async (_pack, _offset, { path }) =>
        !(await this.fs.stat(path.replace(/pack$/, "mtimes"))) && freshen(this.fs, path),
      async (loose) => (await freshen(this.fs, loose.pathOf(id))) || undefined,
    );
    if (!present) await this.directories[0].loose.write(id, object);
    return id;
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options: { signal?: AbortSignal } = {},
  ): Promise<ObjectId> {
    this.checkOpen();
    return this.directories[0].loose.writeStream(header, content, options.signal);
  }

  protected checkOpen(): void {
    if (this.closed) throw new GitError("invalid-argument", "the store or quarantine is closed");
  }

  /** Packs, then loose files, then packs again: a gc may have moved the object from one to the other meanwhile. */
  async #search<Value>(
    wanted: ObjectId,
    fromPack: FromPack<Value>,
    fromLoose: FromLoose<Value>,
  ): Promise<Value | undefined> {
    this.checkOpen();
    // The id becomes part of a path.
    const id = parseId(wanted, this.hash);
    for (const refreshed of [false, true]) {
      for (const { packs } of this.directories) {
        if (refreshed || packs.isStale) await packs.refresh();
        const found = await packs.find(id);
        if (!found) continue;
        try {
          return await fromPack(found.holder.pack, found.offset, found.holder);
        } catch (error) {
          return await this.#searchPastDamage(inFile(error, found.holder.path), id, fromPack, fromLoose);
        } finally {
          const closing = found.holder.release();
          if (closing) await closing;
        }
      }
      for (const { loose } of refreshed ? [] : this.directories) {
        const value = await fromLoose(loose, id).catch((error) =>
          this.#searchPastDamage(error, id, fromPack, fromLoose),
        );
        if (value !== undefined) return value;
      }
    }
    return undefined;
  }

  /** Tries every copy of an object, once one has failed. With no sound copy, that failure stands. */
  async #searchPastDamage<Value>(
    failure: unknown,
    id: ObjectId,
    fromPack: FromPack<Value>,
    fromLoose: FromLoose<Value>,
  ): Promise<Value> {
    if (!isDamage(failure)) throw failure;
    const unlessDamaged = (error: unknown): undefined => {
      if (!isDamage(error)) throw error;
    };
    for (const { packs, loose } of this.directories) {
      await packs.refresh();
      const holders = packs.borrow();
      try {
        for (const holder of holders) {
          const offset = await holder.pack.index.findOffset(id).catch(unlessDamaged);
          const value = offset && (await fromPack(holder.pack, offset, holder).catch(unlessDamaged));
          if (value) return value;
        }
      } finally {
        for (const holder of holders) await holder.release();
      }
      const value = await fromLoose(loose, id).catch(unlessDamaged);
      if (value) return value;
    }
    throw failure;
  }

  async #listLoose(digits: string): Promise<ObjectId[]> {
    let ids: ObjectId[] = [];
    for (const { loose } of this.directories) ids = ids.concat(await loose.list(digits));
    return ids;
  }

  /** Loose files are listed before packs are searched, for the same reason. */
  async #withPacked(
    loose: ObjectId[],
    refresh: boolean,
    search: (index: PackIndex) => Promise<ObjectId[]>,
  ): Promise<ObjectId[]> {
    let found = loose;
    for (const { packs } of this.directories) {
      if (refresh) await packs.refresh();
      found = found.concat(await packs.collect(search));
    }
    return found.length < 2 ? found : found.sort().filter((id, index, ids) => id !== ids[index - 1]);
  }
}

/** The same stream, once its first chunk has been read. */
async function started(stream: ByteStream): Promise<ByteStream> {
  const iterator = stream[Symbol.asyncIterator]();
  const first = await iterator.next();
  return (async function* () {
    try {
      for (let next = first; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  })();
}

async function* streamAndRelease(holder: OpenPack, offset: number): ByteStream {
  holder.retain();
  try {
    yield* holder.pack.streamAt(offset);
  } catch (error) {
    throw inFile(error, holder.path);
  } finally {
    await holder.release();
  }
}
