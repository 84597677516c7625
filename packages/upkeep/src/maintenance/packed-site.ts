import { isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { IdSet, idLength, type ObjectId } from "@packwire/oid";
import { decodePackTimes, encodePackTimes } from "@packwire/pack-index";
import { type IndexedPack, PackContents } from "@packwire/packfile";
import type { Store, StoredPack } from "@packwire/store";
import {
  type HeldPack,
  listTips,
  mergePacks,
  type PackWorkshop,
  uploadRepacked,
} from "@packwire/store/internal";
import { History, selectObjects } from "@packwire/walk";
import { buildBitmap, wantsBitmap } from "../bitmaps.ts";
import { buildCommitGraph, wantsCommitGraph } from "../commit-graph.ts";
import { isPartialClone } from "../roots.ts";
import { askHooks, Unreachable } from "../survivors.ts";
import { countOf, type Outcome, type Site, type WorkOptions } from "./site.ts";

const SWEEP_INTERVAL_MS = 3_600_000;
const sweptAt = /* @__PURE__ */ new WeakMap<PackWorkshop, number>();

/** A store that has only packs. It takes no lock: of two that replace the same packs, one finds that it was overtaken. */
export class PackedSite implements Site {
  readonly #store: Store;
  readonly #config: Config;
  readonly #workshop: PackWorkshop;

  constructor(store: Store, config: Config, workshop: PackWorkshop) {
    this.#store = store;
    this.#config = config;
    this.#workshop = workshop;
  }

  async sweep(isThorough: boolean): Promise<void> {
    if (!isThorough) return;
    sweptAt.set(this.#workshop, Date.now());
    await this.#workshop.storage.sweep();
  }

  readonly survey: Site["survey"] = async (limits) => {
    const { storage, withPacks } = this.#workshop;
    const listed = await withPacks(
      async (packs) => packs.filter(({ timesSize }) => !timesSize),
      limits.packs > 0 ? "ifStale" : undefined,
    );
    // Only crowding starts work here. A bitmap for a pack that has just come would mean uploading all of it again.
    const isCrowded = listed.length > limits.packs;
    const shared = new Set(isCrowded ? await storage.listShared() : []);
    return {
      packs: listed.map(({ name, size, indexSize, bitmapSize, time }) => ({
        name,
        size,
        time,
        count: countOf(indexSize, idLength(this.#store.hash)),
        hasBitmap: Boolean(bitmapSize),
        isShared: shared.has(name),
      })),
      looseObjects: 0,
      looseRefs: 0,
      packedRefsSize: 0,
      lacksGraph: false,
      takesBitmap: isCrowded && this.#takesBitmap(await History.of(this.#store)),
    };
  };

  async exclusively(work: () => Promise<void>): Promise<void> {
    await work();
    await this.sweep(Date.now() - (sweptAt.get(this.#workshop) ?? 0) > SWEEP_INTERVAL_MS);
  }

  readonly merge: Site["merge"] = ({ packs: names }, options) =>
    this.#changing(async (packs) => {
      const old = packs.filter(({ name }) => names.includes(name));
      const isMade =
        old.length === names.length &&
        (await mergePacks(this.#store.objects, this.#workshop.storage, old, options));
      return isMade ? "done" : "overtaken";
    });

  rewrite(options: WorkOptions): Promise<Outcome> {
    return this.#changing(async (old) => {
      const added: StoredPack[] = [];
      // After a failure the uploads are left to a sweep, since a replacement whose answer was lost may have been made.
      const outcome = await this.#rewrite(old, added, options);
      if (outcome !== "done") await this.#workshop.storage.discard(added.map(({ name }) => name));
      return outcome;
    });
  }

  async #rewrite(old: readonly HeldPack[], added: StoredPack[], options: WorkOptions): Promise<Outcome> {
    const [store, { storage }, { signal }] = [this.#store, this.#workshop, options];
    const { objects, hash } = store;
    const [history, tips] = [await History.of(store), await listTips(store)];
    const onMissing = isPartialClone(this.#config) ? () => {} : undefined;
    const reachable = await selectObjects(history, { ...options, include: tips, onMissing });
    const time = old.reduce((newest, pack) => Math.max(newest, pack.time), 0);
    if (reachable.ids.size > 0) {
      const extras = async (pack: IndexedPack) => ({
        bitmap: this.#takesBitmap(history)
          ? await buildBitmap(history, tips, reachable, pack, signal)
          : undefined,
        graph: wantsCommitGraph(this.#config) ? await buildCommitGraph(store, { signal }) : undefined,
      });
      added.push(await uploadRepacked(objects, storage, reachable, { ...options, time, extras }));
    }

    const leftOut = new Unreachable(reachable.ids);
    for (const held of old) {
      const dates = held.timesSize ? decodePackTimes(await held.readExtra("times"), hash) : held.time;
      await leftOut.addPack((await held.pack.index.readAll()).ids, dates);
    }
    const doomed = leftOut.olderThan(options.expire);
    const pinned = doomed.size > 0 ? await askHooks(store, this.#config, options) : [];
    const findNeeded = async (): Promise<ObjectId[]> =>
      leftOut.findNeeded(store, doomed, [pinned, await this.#readArrivals(old)], signal);
    if (doomed.size > 0) for (const id of await findNeeded()) doomed.delete(id);
    const cruft = new PackContents(
      hash,
      [...leftOut.times.keys()].filter((id) => !doomed.has(id)),
    );
    if (cruft.ids.size > 0) {
      const extras = async (pack: IndexedPack) => ({
        times: encodePackTimes(pack, (id) => leftOut.times.get(id)!),
      });
      added.push(await uploadRepacked(objects, storage, cruft, { ...options, time, extras }));
    }

    let isOvertaken = doomed.size === 0;
    async function isSafe(): Promise<boolean> {
      isOvertaken = (await findNeeded()).length > 0;
      return !isOvertaken;
    }
    const names = old.map(({ name }) => name);
    if (!(await storage.replace(added, names, doomed.size > 0 ? { ids: [...doomed], isSafe } : undefined)))
      return isOvertaken || (await this.#hasLost(old)) ? "overtaken" : "spared";
    await store.updateShallow({ remove: (await store.readShallow()).filter((id) => doomed.has(id)) });
    return "done";
  }

  #takesBitmap(history: History): boolean {
    return wantsBitmap(this.#config, true) && !history.isCut && !isPartialClone(this.#config);
  }

  /** The objects of the packs that have come since others were listed. */
  #readArrivals(old: readonly HeldPack[]): Promise<IdSet> {
    const [known, ids] = [new Set(old.map(({ name }) => name)), new IdSet(this.#store.hash)];
    return this.#workshop.withPacks(async (packs) => {
      for (const { pack } of packs.filter(({ name }) => !known.has(name)))
        for await (const { id } of pack.index.entries()) ids.add(id);
      return ids;
    });
  }

  /** Whether one of these has been replaced, even if a writer has put it back since. */
  #hasLost(old: readonly HeldPack[]): Promise<boolean> {
    return this.#workshop.withPacks(async (packs) => {
      const listed = new Set(packs.map(({ pack }) => pack));
      return old.some(({ pack }) => !listed.has(pack));
    });
  }

  /** Lends the packs, and afterwards lets go of those that have been replaced. */
  async #changing(change: (packs: HeldPack[]) => Promise<Outcome>): Promise<Outcome> {
    const outcome = await this.#workshop.withPacks((old) =>
      change(old).catch(async (error): Promise<Outcome> => {
        // Another's prune takes what has become unreachable since this work began. That is no damage.
        if (isGitError(error, "missing-object", "not-found") && (await this.#hasLost(old)))
          return "overtaken";
        throw error;
      }),
    );
    await this.#workshop.withPacks(async () => {});
    return outcome;
  }
}
