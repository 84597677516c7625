import { quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { removeTree } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { IdSet, ObjectId } from "@packwire/oid";
import { decodePackTimes, encodePackTimes } from "@packwire/pack-index";
import { PackContents } from "@packwire/packfile";
import type { DirectoryStore } from "@packwire/store";
import { whileWritersWait } from "@packwire/store/internal";
import { askHooks, type PruneOptions, Unreachable } from "../survivors.ts";
import { findWriter } from "./leftovers.ts";
import type { NewPacks } from "./new-packs.ts";
import { type IdUnion, type Inventory, type ListedPack, listArrivals, unionOf } from "./object-files.ts";

export interface RemovalOptions extends PruneOptions {
  /** Lists what other repositories borrow from this one. */
  listBorrowed?: () => Promise<Iterable<ObjectId>[]>;
  /** How long to wait for a moment when nobody is writing, in milliseconds. Default: 0. */
  patience?: number;
}

/** One go at a repack. It may remove only what was listed before the refs were read: whatever arrives later stays. */
export interface Job extends Inventory {
  readonly store: DirectoryStore;
  readonly config: Config;
  readonly options: RemovalOptions & { all?: boolean };
  readonly replaced: readonly ListedPack[];
  readonly inReplaced: IdUnion;
  readonly staying: readonly ListedPack[];
  readonly written: NewPacks;
}

/** Dates what is in no pack that stays. */
async function findLeftOut(
  { store: { fs, hash }, replaced, loose }: Job,
  reachable: IdSet,
  isPacked: (id: ObjectId) => boolean,
): Promise<Unreachable> {
  const leftOut = new Unreachable(reachable);
  for (const { stem, ids, isCruft, stat } of replaced) {
    const dates = isCruft ? decodePackTimes(await fs.readFile(`${stem}.mtimes`), hash) : stat.mtimeSeconds;
    await leftOut.addPack(ids.bytes, dates, isPacked);
  }
  for (const [id, path] of loose) {
    const stat = isPacked(id) ? undefined : await fs.stat(path);
    if (stat) leftOut.add(id, stat.mtimeSeconds);
  }
  return leftOut;
}

async function outwaitWriters({ store, options }: Job): Promise<string | undefined> {
  for (const until = Date.now() + (options.patience ?? 0); ; ) {
    const writer = await findWriter(store);
    if (!writer || Date.now() >= until || options.signal?.aborted) return writer;
    await new Promise((resume) => setTimeout(resume, 20));
  }
}

/** Moves what is unreachable but has to stay into a cruft pack, and then removes all that is redundant or expired. */
export async function removeRedundant(
  job: Job,
  { reachable, packed }: { reachable: IdSet; packed: IdSet },
): Promise<{ hadIndex: boolean; isSpared: boolean }> {
  const { store, config, options, packs, loose, replaced, inReplaced, staying, written } = job;
  const { fs, hash, objectDir } = store;
  const inStaying = await unionOf(store, staying);
  const isPacked = (id: ObjectId): boolean => packed.has(id) || inStaying.has(id);
  const leftOut = options.all ? await findLeftOut(job, reachable, isPacked) : new Unreachable(reachable);
  const { times } = leftOut;
  const doomed = leftOut.olderThan(options.expire);
  const result = { hadIndex: false, isSpared: false };
  let pinned: Iterable<ObjectId>[] | undefined;

  /** Takes out of `doomed`, and returns, what has to stay as things are now. */
  async function reprieve(writer?: string): Promise<ObjectId[]> {
    let kept = [...doomed];
    if (writer) {
      options.onWarning?.(`nothing is pruned, since ${quote(writer)} shows that someone is writing`);
      result.isSpared = true;
    } else {
      pinned ??= [await askHooks(store, config, options), ...((await options.listBorrowed?.()) ?? [])];
      const arrivals = await listArrivals(store, [...written.stems, ...packs.map(({ stem }) => stem)]);
      const others = [...staying, ...arrivals].map(({ ids }) => ids);
      kept = await leftOut.findNeeded(store, doomed, [...pinned, ...others], options.signal);
    }
    for (const id of kept) doomed.delete(id);
    return kept;
  }

  // A loose copy may be older than a packed one, or be pruned by git as a duplicate, so it cannot stand in for it.
  // A cruft pack that came out the same would keep its old dates, so none is named as replaced.
  const writeCruft = (ids: readonly ObjectId[]): Promise<void> =>
    written.write(
      new PackContents(
        hash,
        ids.filter((id) => inReplaced.has(id)),
      ),
      [],
      {
        extension: ".mtimes",
        encode: (pack) => encodePackTimes(pack, (id) => times.get(id) ?? 0),
      },
    );

  async function remove(): Promise<void> {
    for (const name of doomed.size > 0 ? ["commit-graph", "commit-graphs"] : [])
      await removeTree(fs, `${objectDir}/info/${name}`);
    result.hadIndex = await written.removeReplaced(replaced);
    for (const [id, path] of loose) {
      const isUntouched = async (): Promise<boolean> =>
        ((await fs.stat(path))?.mtimeSeconds ?? 0) <= times.get(id)!;
      if (isPacked(id) || (doomed.has(id) && (await isUntouched()))) await ifExists(fs.unlink(path));
    }
    await store.updateShallow({ remove: (await store.readShallow()).filter((id) => doomed.has(id)) });
  }

  if (doomed.size > 0) await reprieve();
  await writeCruft([...times.keys()].filter((id) => !doomed.has(id)));
  if (doomed.size === 0) await remove();
  else
    await whileWritersWait(store, async () =>
      writeCruft(await reprieve(await outwaitWriters(job))).then(remove),
    );
  return result;
}
