import { isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { removeTree } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type IdSet, idLength, type ObjectId } from "@packwire/oid";
import { encodePackTimes } from "@packwire/pack-index";
import { type EncodePackOptions, PackContents, packSettings } from "@packwire/packfile";
import { type DirectoryStore, requireHeader } from "@packwire/store";
import { asEmptyTree, updateServerInfo } from "@packwire/store/internal";
import { buildBitmap } from "./bitmaps.ts";
import { exclusively } from "./gc-lock.ts";
import { removeMultiPackIndex, writeMultiPackIndex } from "./indexes.ts";
import { sweepLeftovers } from "./leftovers.ts";
import { NewPacks } from "./new-packs.ts";
import {
  type Inventory,
  type ListedPack,
  listPackFiles,
  readPackIds,
  takeInventory,
} from "./object-files.ts";
import { findReachable } from "./roots.ts";
import { dateLeftOut, findSurvivors, type PruneOptions } from "./unreachable.ts";

export interface RepackOptions extends EncodePackOptions, PruneOptions {
  /** Puts all that is reachable into one pack. Otherwise only loose objects are packed. */
  all?: boolean;
  /** False, with `all`, copies what is borrowed from an alternate too. Default: true. */
  local?: boolean;
  /** Removes the packs and loose files that the new pack makes redundant. With `all`, `expire` then applies. */
  removeRedundant?: boolean;
  /** With `all`: writes a bitmap, if the pack holds all that is reachable. Default: `repack.writeBitmaps`, or if the repository is bare. */
  bitmap?: boolean;
  /** Writes a multi-pack index. Default: if there is one, and its packs are removed. */
  multiPackIndex?: boolean;
}

/** What only gc asks for. */
interface Plan extends RepackOptions {
  /** Packs that are left as they are. */
  spares?: (pack: ListedPack) => boolean;
}

/** One go at a repack. It may remove only what was listed before the refs were read: whatever arrives later stays. */
interface Job extends Inventory {
  readonly store: DirectoryStore;
  readonly config: Config;
  readonly options: Plan;
  readonly replaced: readonly ListedPack[];
  readonly staying: readonly ListedPack[];
  readonly written: NewPacks;
}

/** Packs what is reachable and in no pack that stays. */
async function packReachable(job: Job): Promise<{ reachable: IdSet; packed: IdSet }> {
  const { store, config, options, packs, loose, replaced, staying, written } = job;
  const { hash } = store;
  const isPartial = packs.some(({ isPromisor }) => isPromisor);
  const { history, roots, reachable } = await findReachable(store, { ...options, isPartial });
  const contents = new PackContents(hash);
  const { bytes } = reachable.ids;
  for (let position = 0, offset = 0; offset < bytes.length; position++, offset += idLength(hash)) {
    const holds = ({ ids }: ListedPack): boolean => ids.indexAt(bytes, offset) >= 0;
    if (staying.some(holds)) continue;
    const id = replaced.some(holds) ? undefined : reachable.ids.at(position)!;
    if (!id || loose.has(id) || asEmptyTree(id, hash))
      contents.addAt(bytes, offset, reachable.pathHashes[position]!);
    else {
      await requireHeader(store.objects, id);
      if (options.all && options.local === false)
        contents.addAt(bytes, offset, reachable.pathHashes[position]!);
    }
  }

  const configured = config.getBoolean("repack.writeBitmaps") ?? config.getBoolean("pack.writeBitmaps");
  const isClosed = contents.ids.size === reachable.ids.size && !isPartial && !history.isCut;
  const hasBitmap = options.all && isClosed && (options.bitmap ?? configured ?? store.bare);
  if (options.bitmap && !isClosed)
    options.onWarning?.("no bitmap is written, since some of the history is not in the new pack");
  await written.write(
    contents,
    replaced.filter(({ isCruft }) => !isCruft),
    {
      extension: ".bitmap",
      encode: async (pack, isWhole) =>
        hasBitmap && isWhole ? buildBitmap(history, roots, contents, pack, options.signal) : undefined,
    },
  );
  return { reachable: reachable.ids, packed: contents.ids };
}

/** Removes the packs that were replaced. One that a writer has marked or relied on since it was listed stays. */
async function removePacks({ store, replaced, written }: Job): Promise<{ hadIndex: boolean }> {
  const { fs } = store;
  const doomed = replaced.filter(({ stem }) => !written.stems.has(stem));
  const hadIndex = doomed.length > 0 && (await removeMultiPackIndex(store));
  for (const { stem, stat } of doomed) {
    const now = await fs.stat(`${stem}.pack`);
    const isTouched =
      now?.mtimeSeconds !== stat.mtimeSeconds || now.mtimeNanoseconds !== stat.mtimeNanoseconds;
    if (isTouched || (await fs.lstat(`${stem}.keep`))) continue;
    for (const extension of [".idx", ".pack", ".rev", ".bitmap", ".mtimes"])
      await ifExists(fs.unlink(stem + extension));
  }
  return { hadIndex };
}

/** Moves what is unreachable but has to stay into a cruft pack, and then removes all that is redundant or expired. */
async function removeRedundant(job: Job, reachable: IdSet, packed: IdSet): Promise<{ hadIndex: boolean }> {
  const { store, config, options, loose, replaced, staying, written } = job;
  const { fs, hash, objectDir } = store;
  const isPacked = (id: ObjectId): boolean => packed.has(id) || staying.some(({ ids }) => ids.has(id));
  const times = options.all
    ? await dateLeftOut(store, replaced, loose, isPacked)
    : new Map<ObjectId, number>();
  /** The packs that are not going, those that have just arrived among them. */
  async function others(): Promise<IdSet[]> {
    const known = new Set([...written.stems, ...job.packs.map(({ stem }) => stem)]);
    const sets = staying.map(({ ids }) => ids);
    for (const pack of await listPackFiles(store))
      if (!known.has(pack.stem)) sets.push(await readPackIds(store, pack));
    return sets;
  }
  const survivors = await findSurvivors(store, times, { reachable, others }, config, options);
  // A loose copy may be older than a packed one, or be pruned by git as a duplicate, so it cannot stand in for it.
  const cruft = [...survivors].filter((id) => replaced.some(({ ids }) => ids.has(id)));
  await written.write(
    new PackContents(hash, cruft),
    // A cruft pack that stays would keep its old dates.
    [],
    { extension: ".mtimes", encode: (pack) => encodePackTimes(pack, (id) => times.get(id) ?? 0) },
  );

  const isExpired = (id: ObjectId): boolean => times.has(id) && !survivors.has(id);
  if (survivors.size < times.size)
    for (const name of ["commit-graph", "commit-graphs"]) await removeTree(fs, `${objectDir}/info/${name}`);
  const result = await removePacks(job);
  for (const [id, path] of loose) {
    const isUntouched = async (): Promise<boolean> =>
      ((await fs.stat(path))?.mtimeSeconds ?? 0) <= times.get(id)!;
    if (isPacked(id) || (isExpired(id) && (await isUntouched()))) await ifExists(fs.unlink(path));
  }
  await store.updateShallow({ remove: (await store.readShallow()).filter(isExpired) });
  return result;
}

async function attempt(store: DirectoryStore, options: Plan): Promise<void> {
  const config = await store.readConfig();
  const inventory = await takeInventory(store);
  const isReplaced = (pack: ListedPack): boolean =>
    Boolean(options.all) && !pack.isKept && !pack.isPromisor && !options.spares?.(pack);
  const sizeLimit = config.getInteger("pack.packSizeLimit");
  const job: Job = {
    ...inventory,
    store,
    config,
    options,
    replaced: inventory.packs.filter(isReplaced),
    staying: inventory.packs.filter((pack) => !isReplaced(pack)),
    written: new NewPacks(store, {
      ...packSettings(config),
      ofsDeltas: config.getBoolean("repack.useDeltaBaseOffset"),
      ...options,
      reverseIndex: config.getBoolean("pack.writeReverseIndex") ?? true,
      sizeLimit: sizeLimit && Math.max(sizeLimit, 2 ** 20),
    }),
  };
  try {
    const { reachable, packed } = await packReachable(job);
    const removes = options.removeRedundant && !config.getBoolean("extensions.preciousObjects");
    const hadIndex = removes && (await removeRedundant(job, reachable, packed)).hadIndex;
    if ((options.multiPackIndex ?? hadIndex) && (await listPackFiles(store)).length > 0)
      await writeMultiPackIndex(store);
  } finally {
    await job.written.release();
  }
  if (config.getBoolean("repack.updateServerInfo") ?? true) await updateServerInfo(store);
}

const MOST_ATTEMPTS = 5;

/** `repack`, for a caller that holds the lock. */
export async function repackLocked(store: DirectoryStore, options: Plan): Promise<void> {
  await sweepLeftovers(store);
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt(store, options);
    } catch (error) {
      // `git repack` takes no lock, and may have removed a file since it was listed.
      if (!isGitError(error, "not-found") || attempts === MOST_ATTEMPTS) throw error;
    }
  }
}

/** As `git repack`. The packs that are kept, or are from a partial clone's remote, are left as they are. */
export function repack(store: DirectoryStore, options: RepackOptions = {}): Promise<void> {
  return exclusively(store, () => repackLocked(store, options));
}
