import type { ByteInput } from "@packwire/bytes";
import { encodeText } from "@packwire/bytes";
import { checkpoint } from "@packwire/bytes/internal";
import { makeDirectories, removeTree, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { idLength, type ObjectId, readId } from "@packwire/oid";
import type { CommitGraph, PackBitmap } from "@packwire/pack-index";
import { type IndexedPack, indexPack } from "@packwire/packfile";
import { checkSameContent } from "../collisions.ts";
import type { ObjectStore, Quarantine, WritePackOptions } from "../objects.ts";
import { checkPackAgainst } from "../pack-checks.ts";
import { ObjectDirectories, objectDirectory } from "./object-directories.ts";
import { installPack, writeIndexFile } from "./pack-files.ts";
import { endKeeps, keepNewPack } from "./pack-keeps.ts";
import { READ_ONLY, temporaryName } from "./temporary-name.ts";
import { WalkAids } from "./walk-aids.ts";

/** A repository's `objects` directory, and after it the alternates. */
export class DirectoryObjectStore extends ObjectDirectories implements ObjectStore {
  readonly #aids = new WalkAids(this.fs, this.directories[0], this.options);

  commitGraph(): Promise<CommitGraph | undefined> {
    return this.#aids.commitGraph();
  }

  bitmap(): Promise<PackBitmap | undefined> {
    return this.#aids.bitmap();
  }
  async quarantine(): Promise<Quarantine> {
    this.checkOpen();
    for (const { packs } of this.directories) await packs.refresh();
    const path = `${this.directories[0].path}/${temporaryName("tmp_objdir-incoming-", this.fs)}`;
    await makeDirectories(this.fs, `${path}/pack`);
    const own = objectDirectory(this.fs, path, this.options);
    return new DirectoryQuarantine(this.fs, [own, ...this.directories], this.options);
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const { packs } of this.directories) await packs.close();
  }
}

const FEW_OBJECTS = 1000;

/** An object directory of its own, in front of the store's. */
class DirectoryQuarantine extends ObjectDirectories implements Quarantine {
  /** The packs that have left it, and are held against a repack. */
  readonly #kept: string[] = [];

  get directory(): string {
    return this.directories[0].path;
  }

  async writePack(input: ByteInput, options: WritePackOptions = {}): Promise<IndexedPack> {
    this.checkOpen();
    const { fs, hash } = this;
    const { path, packs } = this.directories[0];
    const { maxObjectSize, maxDeltaDepth } = this.options;
    // The pack is open under its temporary name while it is checked, so that a refused one is easily dropped.
    const stem = `${path}/pack/${temporaryName("tmp_pack_")}`;
    const file = await fs.open(`${stem}.pack`, "create", READ_ONLY);
    try {
      const indexed = await indexPack(input, {
        maxObjectSize,
        maxDeltaDepth,
        ...options,
        hash,
        file,
        readBase: (id) => this.read(id),
      });
      if (indexed.count === 0) return indexed;
      await Promise.all([file.sync(), writeIndexFile(fs, `${stem}.idx`, indexed, options)]);
      await packs.refresh();
      await this.#compareWithStore(indexed, options.signal);
      const pack = await checkPackAgainst(this, indexed, options);
      if (options.promisor !== undefined)
        await writeNewFile(fs, `${stem}.promisor`, encodeText(options.promisor), { sync: true });
      await installPack(fs, stem, `${path}/pack/pack-${pack.checksum}`);
      return pack;
    } finally {
      await file.close();
      for (const extension of [".idx", ".rev", ".promisor", ".pack"])
        await ifExists(fs.unlink(stem + extension));
      await packs.refresh();
    }
  }

  /** Looking for a loose file costs a system call, so for a large pack the directories are listed. */
  async #compareWithStore(
    { ids, count, appended, hash }: IndexedPack,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const [own, first, ...rest] = this.directories;
    const existing = new ObjectDirectories(this.fs, [first!, ...rest], this.options);
    const loose = new Set<ObjectId>();
    for (const { path, loose: files } of count > FEW_OBJECTS ? [first!, ...rest] : []) {
      for (const { name } of await this.fs.readdir(path))
        for (const id of name.length === 2 ? await files.list(name) : []) loose.add(id);
    }
    if (count > FEW_OBJECTS && loose.size + (await existing.estimateCount()) === 0) return;
    const incoming = new ObjectDirectories(this.fs, [own], this.options);
    for (let entry = 0; entry < count - appended; entry++) {
      const id = readId(ids, entry * idLength(hash), hash);
      const isThere =
        count > FEW_OBJECTS ? loose.has(id) || (await existing.hasPacked(id)) : await existing.has(id);
      if (isThere) await checkSameContent(id, incoming, existing);
      await checkpoint(signal);
    }
  }

  async commit(options: { keep?: boolean } = {}): Promise<void> {
    this.checkOpen();
    const [own, store] = [this.directories[0], this.directories[1]!];
    await own.packs.close();
    for (const { name } of await this.fs.readdir(own.path)) {
      for (const id of name.length === 2 ? await own.loose.list(name) : [])
        await store.loose.adopt(id, own.loose.pathOf(id));
    }
    await makeDirectories(this.fs, `${store.path}/pack`);
    for (const { name } of await this.fs.readdir(`${own.path}/pack`)) {
      const checksum = /^pack-(.*)\.idx$/.exec(name)?.[1];
      if (!checksum) continue;
      if (options.keep) this.#kept.push(await keepNewPack(this.fs, `${store.path}/pack`, checksum));
      const stem = options.keep ? this.#kept.at(-1)! : `${store.path}/pack/pack-${checksum}`;
      await installPack(this.fs, `${own.path}/pack/pack-${checksum}`, stem);
    }
    await this.#end();
  }

  async rollback(): Promise<void> {
    await this.#end().finally(() => endKeeps(this.fs, this.#kept.splice(0)));
  }

  async #end(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await this.directories[0].packs.close();
    await removeTree(this.fs, this.directories[0].path);
  }
}
