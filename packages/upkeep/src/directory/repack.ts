import { checkpoint, isGitError } from "@packwire/bytes";
import { type IdSet, idLength } from "@packwire/oid";
import { type EncodePackOptions, PackContents } from "@packwire/packfile";
import { type DirectoryStore, requireHeader } from "@packwire/store";
import { asEmptyTree, updateServerInfo } from "@packwire/store/internal";
import { buildBitmap, wantsBitmap } from "../bitmaps.ts";
import { findReachable } from "../roots.ts";
import type { PruneOptions } from "../survivors.ts";
import { exclusively } from "./gc-lock.ts";
import { writeMultiPackIndex } from "./indexes.ts";
import { sweepLeftovers } from "./leftovers.ts";
import { NewPacks } from "./new-packs.ts";
import {
  isKeptForGood,
  type ListedPack,
  listArrivals,
  listPackFiles,
  takeInventory,
  unionOf,
} from "./object-files.ts";
import { type Job, type RemovalOptions, removeRedundant } from "./pruning.ts";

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
export interface Plan extends RepackOptions, RemovalOptions {
  /** Packs that are left as they are. */
  spares?: (pack: ListedPack) => boolean;
}

/** Packs what is reachable and in no pack that stays. */
async function packReachable(job: Job, options: Plan): Promise<{ reachable: IdSet; packed: IdSet }> {
  const { store, config, packs, loose, replaced, inReplaced, staying, written } = job;
  const { hash } = store;
  const isPartial = packs.some(({ isPromisor }) => isPromisor);
  const { history, roots, reachable } = await findReachable(store, { ...options, isPartial });
  // What a push is bringing is copied too, or a busy repository would never have a bitmap.
  const known = packs.map(({ stem }) => stem);
  const passing = options.all && !isPartial ? await listArrivals(store, known) : [];
  const lasting: ListedPack[] = [];
  for (const pack of staying) {
    const isPassing =
      options.all && !pack.isPromisor && !options.spares?.(pack) && !(await isKeptForGood(store, pack));
    (isPassing ? passing : lasting).push(pack);
  }
  const [inPassing, inLasting] = [await unionOf(store, passing), await unionOf(store, lasting)];

  const contents = new PackContents(hash);
  const { bytes } = reachable.ids;
  for (let position = 0, offset = 0; offset < bytes.length; position++, offset += idLength(hash)) {
    if (position % 4096 === 0) await checkpoint(options.signal);
    if (inLasting.holdsAt(bytes, offset)) continue;
    const id =
      inReplaced.holdsAt(bytes, offset) || inPassing.holdsAt(bytes, offset)
        ? undefined
        : reachable.ids.at(position)!;
    if (id && !loose.has(id) && !asEmptyTree(id, hash)) {
      await requireHeader(store.objects, id);
      if (!options.all || options.local !== false) continue;
    }
    contents.addAt(bytes, offset, reachable.pathHashes[position]!);
  }

  const isClosed = contents.ids.size === reachable.ids.size && !isPartial && !history.isCut;
  const hasBitmap = options.all && isClosed && (options.bitmap ?? wantsBitmap(config, store.bare));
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

async function attempt(store: DirectoryStore, options: Plan): Promise<{ isSpared: boolean }> {
  const config = await store.readConfig();
  const inventory = await takeInventory(store);
  const isReplaced = (pack: ListedPack): boolean =>
    Boolean(options.all) && !pack.isKept && !pack.isPromisor && !options.spares?.(pack);
  const replaced = inventory.packs.filter(isReplaced);
  const job: Job = {
    ...inventory,
    store,
    config,
    options,
    replaced,
    inReplaced: await unionOf(store, replaced),
    staying: inventory.packs.filter((pack) => !isReplaced(pack)),
    written: new NewPacks(store, config, options),
  };
  try {
    const sets = await packReachable(job, options);
    const removes = options.removeRedundant && !config.getBoolean("extensions.preciousObjects");
    const { hadIndex = false, isSpared = false } = removes ? await removeRedundant(job, sets) : {};
    if ((options.multiPackIndex ?? hadIndex) && (await listPackFiles(store)).length > 0)
      await writeMultiPackIndex(store);
    if (config.getBoolean("repack.updateServerInfo") ?? true) await updateServerInfo(store);
    return { isSpared };
  } finally {
    await job.written.release();
  }
}

const MOST_ATTEMPTS = 5;

/** `repack`, for a caller that holds the lock. `isSpared` says that a writer was in the way of pruning. */
export async function repackLocked(store: DirectoryStore, options: Plan): Promise<{ isSpared: boolean }> {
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
  return exclusively(store, async () => void (await repackLocked(store, options)));
}
