import { isGitError } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { PackIndex } from "@packwire/pack-index";
import { type OpenPack, releaseAll } from "./open-pack.ts";
import type { PackPlace, SharedIndex } from "./shared-index.ts";

/** What a layout tells the engine of its packs. */
export interface PackShelf {
  /** The names of those that count now. */
  list(isAfterMiss: boolean): Promise<Iterable<string>>;
  /** Fails with `not-found` if it has gone since. Undefined passes it over. */
  open(name: string): Promise<OpenPack | undefined>;
  /** The layout's own index over some of these. It is asked after each change, and last with none. */
  indexOver?(packs: readonly OpenPack[]): Promise<SharedIndex | undefined>;
  /** Where listing is dear: for how long after a miss that found no new pack other misses are taken at their word. */
  readonly quietMs?: number;
}

const FEW_PACKS = 8;
const OPENED_AT_ONCE = 16;
/** A pack that has been removed is still open here, and would go on vouching for objects that were pruned. */
const LISTING_LIFETIME_MS = 1000;

/** The packs of one shelf, as of the last `refresh`. */
export class PackSet {
  readonly #shelf: PackShelf;
  readonly #hash: HashAlgorithm;
  readonly #byName = new Map<string, OpenPack>();
  /** Those that no shared index covers. The one that last had what was asked for comes first. Replaced, never changed. */
  #loners: readonly OpenPack[] = [];
  #stored: SharedIndex | undefined;
  /** Made once searching pack after pack has cost as much as making it does. */
  #merged: SharedIndex | undefined;
  #searchesLeft = 0;
  /** Counts the packs that have left, so that a search can tell when its own may have been closed. */
  #departures = 0;
  #listedAt = 0;
  #quietUntil = 0;
  #news = 0;
  #closed = false;
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(shelf: PackShelf, hash: HashAlgorithm) {
    this.#shelf = shelf;
    this.#hash = hash;
  }

  get isStale(): boolean {
    return Math.abs(Date.now() - this.#listedAt) > LISTING_LIFETIME_MS;
  }

  get objectCount(): number {
    return [...this.#byName.values()].reduce((sum, { pack }) => sum + pack.index.count, 0);
  }

  get size(): number {
    return [...this.#byName.values()].reduce((sum, { size }) => sum + size, 0);
  }

  /** Where an object is. The caller releases the pack. */
  async find(id: ObjectId): Promise<PackPlace | undefined> {
    if (this.#searchesLeft < 0) await this.#merge();
    const [departures, loners] = [this.#departures, this.#loners];
    for (const index of [this.#merged, this.#stored]) {
      if (!index) continue;
      let place: PackPlace | undefined;
      try {
        place = await index.find(id);
      } catch {
        // It is damaged, or was closed because it has been replaced. The packs have indexes of their own.
        if (index === this.#stored) this.#arrange(undefined, this.#merged);
        return this.find(id);
      }
      if (departures !== this.#departures) return this.find(id);
      place?.holder.retain();
      if (place) return place;
    }
    for (const holder of loners) {
      if (departures !== this.#departures) return this.find(id);
      holder.retain();
      let offset: number | undefined;
      try {
        offset = await holder.pack.index.findOffset(id);
      } catch (error) {
        return await this.#again(error, departures, () => this.find(id));
      } finally {
        if (offset === undefined) await holder.release();
      }
      if (offset === undefined && loners.length > FEW_PACKS) this.#searchesLeft--;
      if (offset !== undefined) return this.#found(holder, offset, loners);
    }
    return undefined;
  }

  /**
   * `find` for the raw id at `bytes[at]`, with no waiting: null if it is absent, and undefined if `find` has to be asked.
   * The pack is not held, so it is good only until the caller waits.
   */
  peek(bytes: Uint8Array, at: number): PackPlace | null | undefined {
    if (this.#searchesLeft < 0 || this.isStale) return undefined;
    let place = this.#merged ? this.#merged.peek(bytes, at) : null;
    if (place === null && this.#stored) place = this.#stored.peek(bytes, at);
    if (place !== null) return place;
    const loners = this.#loners;
    for (const holder of loners) {
      const offset = holder.pack.index.peekOffset(bytes, at);
      if (offset === undefined) return undefined;
      if (offset >= 0) return this.#found(holder, offset, loners);
      if (loners.length > FEW_PACKS) this.#searchesLeft--;
    }
    return null;
  }

  #found(holder: OpenPack, offset: number, loners: readonly OpenPack[]): PackPlace {
    if (holder !== loners[0] && loners === this.#loners)
      this.#loners = [holder, ...loners.filter((other) => other !== holder)];
    return { holder, offset };
  }

  /** Every pack, by name. The caller releases each. */
  borrow(): ReadonlyMap<string, OpenPack> {
    for (const holder of this.#byName.values()) holder.retain();
    return new Map(this.#byName);
  }

  /** `borrow` for long work: each pack has its files open, so that a repack cannot take them away. */
  async borrowAwake(): Promise<OpenPack[]> {
    const [departures, holders] = [this.#departures, [...this.borrow().values()]];
    try {
      for (const holder of holders) await holder.wake();
      return holders;
    } catch (error) {
      await releaseAll(holders);
      return this.#again(error, departures, () => this.borrowAwake());
    }
  }

  /** Gathers ids from every index. */
  async collect(search: (index: PackIndex) => Promise<ObjectId[]>): Promise<ObjectId[]> {
    const [departures, packs] = [this.#departures, this.borrow()];
    try {
      const found: ObjectId[][] = [];
      for (const { pack } of packs.values()) found.push(await search(pack.index));
      return found.flat();
    } catch (error) {
      return await this.#again(error, departures, () => this.collect(search));
    } finally {
      await releaseAll(packs.values());
    }
  }

  /** Says that there may be new packs, so the next miss has to look. */
  expectNews(): void {
    this.#news++;
    this.#quietUntil = 0;
  }

  /** Opens the packs that have appeared, and lets go of those that have gone. `ifStale` and `afterMiss` may find that needless. */
  refresh(reason?: "ifStale" | "afterMiss"): Promise<void> {
    return this.#inTurn(async () => {
      const isNeedless = reason === "ifStale" ? !this.isStale : reason && Date.now() < this.#quietUntil;
      if (isNeedless || this.#closed) return;
      const news = this.#news;
      // One that goes between the listing and the open was repacked, into one that the listing may lack.
      for (let attempt = 1; !(await this.#relist(reason === "afterMiss")) && attempt < 5; ) attempt++;
      this.#listedAt = Date.now();
      if (reason === "afterMiss" && news === this.#news)
        this.#quietUntil = this.#listedAt + (this.#shelf.quietMs ?? 0);
    });
  }

  /** Takes in a pack that is open already, and that the shelf will list from now on. */
  adopt(name: string, holder: OpenPack): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#closed || this.#byName.has(name)) return;
      holder.retain();
      this.#add(name, holder);
    });
  }

  close(): Promise<void> {
    this.#closed = true;
    return this.#inTurn(() => this.#keep(new Set()));
  }

  /** Starts over if the failure is that a pack was repacked while it had no handle. */
  async #again<Value>(error: unknown, departures: number, retry: () => Promise<Value>): Promise<Value> {
    if (!isGitError(error, "not-found")) throw error;
    await this.refresh();
    if (departures === this.#departures) throw error;
    return retry();
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(() => {});
    return result;
  }

  /** False if a pack had gone before it could be opened. */
  async #relist(isAfterMiss: boolean): Promise<boolean> {
    const names = new Set(await this.#shelf.list(isAfterMiss));
    const fresh = [...names].filter((name) => !this.#byName.has(name));
    const failures: unknown[] = [];
    const open = async (name: string): Promise<void> => this.#add(name, await this.#shelf.open(name));
    while (fresh.length > 0)
      await Promise.all(
        fresh.splice(0, OPENED_AT_ONCE).map((name) => open(name).catch((error) => failures.push(error))),
      );
    for (const failure of failures) if (!isGitError(failure, "not-found")) throw failure;
    await this.#keep(names);
    return failures.length === 0;
  }

  #add(name: string, holder: OpenPack | undefined): void {
    if (!holder) return;
    this.#byName.set(name, holder);
    this.#loners = [holder, ...this.#loners];
    this.#searchesLeft += holder.pack.index.count;
  }

  async #keep(names: ReadonlySet<string>): Promise<void> {
    const dropped = [...this.#byName].filter(([name]) => !names.has(name));
    for (const [name] of dropped) this.#byName.delete(name);
    if (dropped.length > 0) {
      this.#departures++;
      this.#arrange(undefined, undefined);
    }
    const stored = await this.#shelf.indexOver?.([...this.#byName.values()]);
    if (stored !== this.#stored) this.#arrange(stored, this.#merged);
    await releaseAll(dropped.map(([, holder]) => holder));
  }

  #arrange(stored: SharedIndex | undefined, merged: SharedIndex | undefined): void {
    [this.#stored, this.#merged] = [stored, merged];
    this.#loners = [...this.#byName.values()]
      .filter((holder) => !stored?.covered.has(holder) && !merged?.covered.has(holder))
      .sort((a, b) => b.pack.index.count - a.pack.index.count);
  }

  #merge(): Promise<void> {
    this.#searchesLeft = this.objectCount;
    return this.#inTurn(async () => {
      const { mergeIndexes } = await import("./merged-index.ts");
      // A damaged index is reported by the search that meets it.
      const merged = await mergeIndexes([...this.#byName.values()], this.#hash).catch(() => undefined);
      this.#arrange(this.#stored, merged);
    });
  }
}
