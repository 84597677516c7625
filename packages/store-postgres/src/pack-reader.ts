import { type ByteStream, GitError, isGitError } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, type ObjectId, type ObjectType, parseId, parseIdPrefix } from "@packwire/oid";
import type { Allocate, BorrowedPacks } from "@packwire/packfile";
import type { ObjectReader } from "@packwire/store";
import { asEmptyTree, type OpenPack } from "@packwire/store/internal";

/** Reads objects from a list of packs that a subclass keeps. */
export abstract class PackReader implements ObjectReader {
  readonly hash: HashAlgorithm;

  constructor(hash: HashAlgorithm) {
    this.hash = hash;
  }

  /** With `freshness`: as they were last seen, after a miss, or exactly as they are now. */
  abstract packs(freshness: "seen" | "missed" | "now"): readonly OpenPack[] | Promise<readonly OpenPack[]>;

  async has(id: ObjectId): Promise<boolean> {
    return (await this.isStored(id)) || asEmptyTree(id, this.hash) !== undefined;
  }

  protected async isStored(id: ObjectId): Promise<boolean> {
    return (await this.#search(id, async () => true)) ?? false;
  }

  async read(id: ObjectId, allocate?: Allocate): Promise<RawObject | undefined> {
    const object = await this.#search(id, ({ pack }, offset) => pack.readAt(offset, allocate));
    return object ?? asEmptyTree(id, this.hash);
  }

  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    const header = await this.#search(id, ({ pack }, offset) => pack.readHeaderAt(offset));
    return header ?? (asEmptyTree(id, this.hash) && { type: "tree", size: 0 });
  }

  async *stream(id: ObjectId): ByteStream {
    const found = await this.#search(id, async (holder, offset) => {
      holder.retain();
      return { holder, offset };
    });
    if (!found && asEmptyTree(id, this.hash)) return;
    if (!found) throw new GitError("missing-object", `the object ${id} is missing`);
    try {
      yield* found.holder.pack.streamAt(found.offset);
    } finally {
      await found.holder.release();
    }
  }

  async findByPrefix(text: string): Promise<ObjectId[]> {
    const prefix = parseIdPrefix(text, this.hash);
    const { packs, release } = await this.#borrow("missed");
    const found = await Promise.all(packs.map(({ index }) => index.findByPrefix(prefix))).finally(release);
    return [...new Set(found.flat())].sort();
  }

  async *list(options: { type?: ObjectType } = {}): AsyncIterable<ObjectId> {
    const { packs, release } = await this.borrowPacks();
    try {
      for (let firstByte = 0; firstByte < 256; firstByte++) {
        const ids = new Set<ObjectId>();
        for (const { index } of packs) for await (const { id } of index.entries({ firstByte })) ids.add(id);
        for (const id of [...ids].sort())
          if (!options.type || (await this.readHeader(id))?.type === options.type) yield id;
      }
    } finally {
      await release();
    }
  }

  async estimateCount(): Promise<number> {
    return (await this.packs("seen")).reduce((sum, { pack }) => sum + pack.index.count, 0);
  }

  borrowPacks(): Promise<BorrowedPacks> {
    return this.#borrow("now");
  }

  async #borrow(freshness: "missed" | "now"): Promise<BorrowedPacks> {
    const holders = [...(await this.packs(freshness))];
    for (const holder of holders) holder.retain();
    return {
      packs: holders.map(({ pack }) => pack),
      release: async () => void (await Promise.all(holders.splice(0).map((holder) => holder.release()))),
    };
  }

  async #search<Value>(
    wanted: ObjectId,
    use: (holder: OpenPack, offset: number) => Promise<Value>,
  ): Promise<Value | undefined> {
    const id = parseId(wanted, this.hash);
    let searched: readonly OpenPack[] | undefined;
    for (let [freshness, attempts]: ["seen" | "missed" | "now", number] = ["seen", 0]; ; attempts++) {
      const holders: readonly OpenPack[] = await this.packs(freshness);
      if (holders === searched) return undefined;
      for (const holder of holders) holder.retain();
      try {
        for (const holder of holders) {
          const offset = await holder.pack.index.findOffset(id);
          if (offset !== undefined) return await use(holder, offset);
        }
        if (freshness !== "seen") return undefined;
        [searched, freshness] = [holders, "missed"];
      } catch (error) {
        // The pack was replaced and swept since it was listed.
        if (!isGitError(error, "not-found") || attempts > 3) throw error;
        freshness = "now";
      } finally {
        for (const holder of holders) void holder.release();
      }
    }
  }
}
