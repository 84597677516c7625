import { isGitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import type { FileSystem } from "@packwire/fs";
import { baseName, ifExists } from "@packwire/fs/internal";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { type MultiPackIndex, PackIndex } from "@packwire/pack-index";
import { Pack, type PackOptions } from "@packwire/packfile";
import type { MergedIndex } from "./merged-index.ts";
import { unlessDamaged, versionAt } from "./walk-aids.ts";

export interface PackSetOptions extends PackOptions {
  hash: HashAlgorithm;
  maxTreeDepth?: number;
  onWarning?: (message: string) => void;
}

/** A pack that stays open while anyone is using it, even once its files have gone. */
export class OpenPack {
  readonly pack: Pack;
  /** Of the `.pack` file. */
  readonly path: string;
  #users = 1;

  constructor(pack: Pack, path: string) {
    this.pack = pack;
    this.path = path;
  }

  retain(): void {
    this.#users++;
  }

  release(): Promise<void> | undefined {
    return --this.#users === 0 ? this.pack.close().finally(() => this.pack.index.close()) : undefined;
  }
}

const FEW_PACKS = 8;

/** The packs in one directory, as of the last `refresh`. */
export class PackSet {
  #listedAt = 0;
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #options: PackSetOptions;
  /** The one that last had what was asked for comes first. The array is replaced, never changed. */
  #packs: readonly OpenPack[] = [];
  readonly #reported = new Set<string>();
  /** With the open packs that it covers, by its numbers for them, and the others. */
  #multi: { version: string; index?: MultiPackIndex; covered: OpenPack[]; others: OpenPack[] } | undefined;
  /** Made once searching pack after pack has cost as much as making it does. */
  #merged: MergedIndex | undefined;
  #unmerged: readonly OpenPack[] = [];
  #searchesLeft = 0;
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(fs: FileSystem, directory: string, options: PackSetOptions) {
    this.#fs = fs;
    this.#directory = directory;
    this.#options = options;
  }

  /** A pack that a gc has removed is still open here, and would go on vouching for objects that were pruned. */
  get isStale(): boolean {
    return Math.abs(Date.now() - this.#listedAt) > 1000;
  }

  get objectCount(): number {
    return this.#packs.reduce((sum, { pack }) => sum + pack.index.count, 0);
  }

  /** Where an object is. The caller releases the pack. */
  async find(id: ObjectId): Promise<{ holder: OpenPack; offset: number } | undefined> {
    if (this.#searchesLeft < 0) await this.#merge();
    const [all, multi, merged] = [this.#packs, this.#multi, this.#merged?.find(id)];
    merged?.holder.retain();
    if (merged) return merged;
    let packs = this.#merged ? this.#unmerged : all;
    if (multi?.index) {
      // One that is replaced while it is being read is closed, and the packs are then searched one by one.
      const place = await multi.index.find(id).catch(() => null);
      const holder = place && multi === this.#multi && multi.covered[place.pack]!;
      if (holder) holder.retain();
      if (holder) return { holder, offset: place.offset };
      if (place === undefined) packs = multi.others;
    }
    for (const holder of packs) {
      if (all !== this.#packs && !this.#packs.includes(holder)) continue;
      holder.retain();
      let offset: number | undefined;
      try {
        offset = await holder.pack.index.findOffset(id);
      } finally {
        if (offset === undefined) await holder.release();
      }
      if (offset === undefined && packs.length > FEW_PACKS) this.#searchesLeft--;
      if (offset === undefined) continue;
      if (holder !== packs[0] && packs === this.#packs)
        this.#packs = [holder, ...packs.filter((other) => other !== holder)];
      return { holder, offset };
    }
    return undefined;
  }

  /** Every pack. The caller releases each. */
  borrow(): readonly OpenPack[] {
    for (const holder of this.#packs) holder.retain();
    return this.#packs;
  }

  /** Gathers ids from every index. */
  async collect(search: (index: PackIndex) => Promise<ObjectId[]>): Promise<ObjectId[]> {
    const packs = this.borrow();
    try {
      const found: ObjectId[][] = [];
      for (const { pack } of packs) found.push(await search(pack.index));
      return found.flat();
    } finally {
      for (const holder of packs) await holder.release();
    }
  }

  /** Opens the packs that have appeared, and lets go of those that have gone. */
  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      for (let vanished = true, attempt = 0; vanished && attempt < 5; attempt++) {
        const entries = (await ifExists(this.#fs.readdir(this.#directory))) ?? [];
        const files = new Set(entries.map(({ name }) => `${this.#directory}/${name}`));
        const known = new Set(this.#packs.map(({ path }) => path));
        vanished = false;
        for (const path of files) {
          // A pack counts once its index is there, which is written last.
          if (!path.endsWith(".pack") || known.has(path) || !files.has(indexPath(path))) continue;
          // One that goes between the listing and the open was repacked, into one that the listing may lack.
          vanished = !(await this.#open(path)) || vanished;
        }
        await this.#keep(({ path }) => files.has(path));
      }
      await this.#refreshMulti();
      this.#listedAt = Date.now();
    });
  }

  close(): Promise<void> {
    return this.#inTurn(() => this.#keep(() => false));
  }

  #merge(): Promise<void> {
    this.#searchesLeft = this.objectCount;
    return this.#inTurn(async () => {
      const { mergeIndexes } = await import("./deferred.ts");
      // A damaged index is reported by the search that meets it.
      this.#merged = await mergeIndexes(this.#packs, this.#options.hash).catch(() => undefined);
      this.#unmerged = this.#packs.filter((holder) => !this.#merged?.covered.has(holder));
    });
  }

  /** A multi-pack index is used only while all of its packs are there. */
  async #refreshMulti(): Promise<void> {
    const path = `${this.#directory}/multi-pack-index`;
    const version = this.#packs.length > 1 ? await versionAt(this.#fs, path) : "";
    const old = this.#multi;
    const open = async (): Promise<MultiPackIndex> =>
      (await import("./deferred.ts")).MultiPackIndex.open(await this.#fs.open(path, "read"), this.#options);
    const index =
      version === old?.version
        ? old.index
        : version
          ? await unlessDamaged(path, open(), this.#options.onWarning)
          : undefined;
    const byName = new Map(
      index ? this.#packs.map((holder) => [baseName(indexPath(holder.path)), holder]) : [],
    );
    const covered = index?.packNames.flatMap((name) => byName.get(name) ?? []) ?? [];
    const inIndex = new Set(covered);
    this.#multi = {
      version,
      covered,
      index: covered.length === index?.packNames.length ? index : undefined,
      others: this.#packs.filter((holder) => !inIndex.has(holder)),
    };
    for (const unused of new Set([old?.index, index]))
      if (unused !== this.#multi.index) await unused?.close();
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(() => {});
    return result;
  }

  async #keep(wanted: (holder: OpenPack) => boolean): Promise<void> {
    const dropped = this.#packs.filter((holder) => !wanted(holder));
    if (dropped.length === 0) return;
    const index = this.#multi?.index;
    this.#multi = undefined;
    this.#merged = undefined;
    this.#packs = this.#packs.filter(wanted);
    await index?.close();
    for (const holder of dropped) await holder.release();
  }

  /** False if the files have gone. As in git, a damaged pack is reported and passed over. */
  async #open(path: string): Promise<boolean> {
    let index: PackIndex | undefined;
    try {
      index = await PackIndex.open(await this.#fs.open(indexPath(path), "read"), this.#options);
      const pack = await Pack.open(await this.#fs.open(path, "read"), index, this.#options);
      this.#packs = [new OpenPack(pack, path), ...this.#packs];
      if (this.#merged) this.#unmerged = [this.#packs[0]!, ...this.#unmerged];
      this.#searchesLeft += index.count;
    } catch (error) {
      await index?.close();
      if (isGitError(error, "not-found")) return false;
      if (!isGitError(error, "corrupt-pack", "corrupt-pack-index", "unsupported")) throw error;
      if (!this.#reported.has(path)) this.#options.onWarning?.(`ignoring ${quote(path)}: ${error.message}`);
      this.#reported.add(path);
    }
    return true;
  }
}

function indexPath(packPath: string): string {
  return packPath.replace(/pack$/, "idx");
}
