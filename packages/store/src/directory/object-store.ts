import { type ByteInput, encodeText } from "@packwire/bytes";
import { makeDirectories, removeTree, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { CommitGraph, PackBitmap } from "@packwire/pack-index";
import type { IndexedPack } from "@packwire/packfile";
import { type PackDraft, takeInPack } from "../engine/pack-intake.ts";
import type { ObjectStore, Quarantine, WritePackOptions } from "../objects.ts";
import type { WalkAids } from "./aid-files.ts";
import { ObjectDirectories, objectDirectory } from "./object-directories.ts";
import { installPack, writeIndexFile } from "./pack-files.ts";
import { endKeeps, keepNewPack } from "./pack-keeps.ts";
import { PRUNE_GATE, READ_ONLY, temporaryName } from "./temporary-name.ts";

/** Git would store an addition this small as loose objects. A reverse index would only be one more file to sync. */
const FEW_OBJECTS = 100;

/** A repository's `objects` directory, and after it the alternates. */
export class DirectoryObjectStore extends ObjectDirectories implements ObjectStore {
  #aids: Promise<WalkAids> | undefined;

  async commitGraph(): Promise<CommitGraph | undefined> {
    return (await this.#walkAids()).commitGraph();
  }

  async bitmap(): Promise<PackBitmap | undefined> {
    return (await this.#walkAids()).bitmap();
  }

  async storedSize(): Promise<number> {
    await this.refresh();
    const { path, packs, loose } = this.directories[0];
    let { size } = packs;
    for (const { name } of await this.fs.readdir(path))
      for (const id of name.length === 2 ? await loose.list(name) : [])
        size += (await this.fs.stat(loose.pathOf(id)))?.size ?? 0;
    return size;
  }

  async quarantine(): Promise<Quarantine> {
    this.checkOpen();
    const objects = this.directories[0].path;
    const [path, gate] = [
      `${objects}/${temporaryName("tmp_objdir-incoming-", this.fs)}`,
      `${objects}/${PRUNE_GATE}`,
    ];
    await makeDirectories(this.fs, `${path}/pack`);
    try {
      if (await this.fs.lstat(gate))
        await (await import("./prune-gate.ts")).outwaitPrune(this.fs, gate, path);
      await this.refresh();
    } catch (error) {
      await removeTree(this.fs, path);
      throw error;
    }
    const own = objectDirectory(this.fs, path, this.options);
    return new DirectoryQuarantine(this.fs, [own, ...this.directories], this.options);
  }

  #walkAids(): Promise<WalkAids> {
    this.#aids ??= import("./aid-files.ts").then(
      ({ WalkAids }) => new WalkAids(this.fs, this.directories[0], this.options),
    );
    return this.#aids;
  }
}

/** An object directory of its own, in front of the store's. */
class DirectoryQuarantine extends ObjectDirectories implements Quarantine {
  /** The packs that have left it, and are held against a repack. */
  readonly #kept: string[] = [];

  get directory(): string {
    return this.directories[0].path;
  }

  async writePack(input: ByteInput, options: WritePackOptions = {}): Promise<IndexedPack> {
    this.checkOpen();
    const { fs } = this;
    const { path, packs } = this.directories[0];
    // The pack is open under its temporary name while it is checked, so that a refused one is easily dropped.
    const stem = `${path}/pack/${temporaryName("tmp_pack_")}`;
    const file = await fs.open(`${stem}.pack`, "create", READ_ONLY);
    let isAccepted = false;
    const draft: PackDraft = {
      file,
      async show(pack) {
        await Promise.all([
          file.sync(),
          writeIndexFile(
            fs,
            `${stem}.idx`,
            pack,
            pack.appended > 0 && pack.count < FEW_OBJECTS ? {} : options,
          ),
        ]);
        await packs.refresh();
      },
      async accept({ checksum }) {
        if (options.promisor !== undefined)
          await writeNewFile(fs, `${stem}.promisor`, encodeText(options.promisor), { sync: true });
        await installPack(fs, stem, `${path}/pack/pack-${checksum}`);
        isAccepted = true;
      },
      async end() {
        await file.close();
        for (const extension of isAccepted ? [] : [".idx", ".rev", ".promisor", ".pack"])
          await ifExists(fs.unlink(stem + extension));
        await packs.refresh();
      },
    };
    return takeInPack(input, draft, this.directories, this.options, options);
  }

  async commit(options: { keep?: boolean } = {}): Promise<void> {
    this.checkOpen();
    const [own, store] = [this.directories[0], this.directories[1]!];
    await own.packs.close();
    for (const { name } of await this.fs.readdir(own.path)) {
      for (const id of name.length === 2 ? await own.loose.list(name) : [])
        await (await store.loose.writer()).adopt(id, own.loose.pathOf(id));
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
