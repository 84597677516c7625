import { encodeText, GitError } from "@packwire/bytes";
import { checkpoint, quote } from "@packwire/bytes/internal";
import { type FileSystem, LockFile, makeDirectories, removeTree, writeNewFile } from "@packwire/fs";
import { baseName, ifExists } from "@packwire/fs/internal";
import { forEachLink } from "@packwire/object";
import { type IdSet, idLength, type ObjectId, readId } from "@packwire/oid";
import { decodePackTimes, encodePackTimes } from "@packwire/pack-index";
import {
  type EncodePackOptions,
  encodePack,
  type IndexedPack,
  PackContents,
  packSettings,
} from "@packwire/packfile";
import { type DirectoryStore, requireHeader, requireObject } from "@packwire/store";
import { writePackFiles } from "@packwire/store/internal";
import { History } from "../history.ts";
import { selectObjects } from "../selection.ts";
import { buildBitmap } from "./bitmaps.ts";
import { removeMultiPackIndex, writeMultiPackIndex } from "./indexes.ts";
import { listLooseFiles, listPackFiles, type PackFile, readPackIds } from "./object-files.ts";
import { listRootIds } from "./roots.ts";

export interface RepackOptions extends EncodePackOptions {
  /** Puts all that is reachable into one pack. Otherwise only loose objects are packed. */
  all?: boolean;
  /** Removes the packs and loose files that the new pack makes redundant. */
  removeRedundant?: boolean;
  /** With both of those: what is unreachable, and was last written no later than this, goes. Default: nothing does. */
  expire?: Date;
  /** With `all`: writes a bitmap, if the pack holds all that is reachable. Default: `repack.writeBitmaps`, or if the repository is bare. */
  bitmap?: boolean;
  /** Writes a multi-pack index. Default: if there is one, and its packs are removed. */
  multiPackIndex?: boolean;
  onWarning?: (message: string) => void;
}

const STALE_LOCK_SECONDS = 12 * 3600;
/** No push stays in quarantine, and no write in its temporary file, for this long. */
const ABANDONED_SECONDS = 24 * 3600;

const ageOf = async (fs: FileSystem, path: string): Promise<number> =>
  Date.now() / 1000 - ((await fs.lstat(path))?.mtimeSeconds ?? Infinity);

/** Two repacks at once could each remove the pack that the other has just made. The lock is the one that `git gc` takes as it starts. */
export async function exclusively(
  { fs, commonDir }: DirectoryStore,
  work: () => Promise<void>,
): Promise<void> {
  const path = `${commonDir}/gc.pid`;
  if ((await ageOf(fs, `${path}.lock`)) > STALE_LOCK_SECONDS) await ifExists(fs.unlink(`${path}.lock`));
  if ((await fs.lstat(path)) && (await ageOf(fs, path)) < STALE_LOCK_SECONDS)
    throw new GitError(
      "locked",
      `${quote(path)} exists: git gc is running, or crashed and left it to be removed`,
    );
  await LockFile.replace(fs, path, async () => void (await work()));
}

/** Removes the temporary files of writers that crashed, and says whether any writer may be at work. */
async function sweepTemporaries({ fs, objectDir, commonDir }: DirectoryStore): Promise<boolean> {
  let busy = false;
  for (const directory of [objectDir, `${objectDir}/pack`]) {
    for (const { name } of (await ifExists(fs.readdir(directory))) ?? []) {
      if (!/^tmp_|^incoming-/.test(name)) continue;
      if ((await ageOf(fs, `${directory}/${name}`)) > ABANDONED_SECONDS)
        await removeTree(fs, `${directory}/${name}`);
      else busy = true;
    }
  }
  // A push holds its refs' locks from before its objects leave quarantine until the refs name them.
  const pending = [`${commonDir}/refs`, `${commonDir}/reftable`];
  for (const directory of pending) {
    for (const { name, kind } of (await ifExists(fs.readdir(directory))) ?? []) {
      if (kind === "directory") pending.push(`${directory}/${name}`);
      else busy ||= name.endsWith(".lock");
    }
  }
  return busy;
}

/** When each object that the new pack leaves out was last written. */
async function findLeftOut(
  store: DirectoryStore,
  packs: readonly PackFile[],
  loose: ReadonlyMap<ObjectId, string>,
  isSafe: (id: ObjectId) => boolean,
): Promise<Map<ObjectId, number>> {
  const { fs, hash } = store;
  const times = new Map<ObjectId, number>();
  const note = (id: ObjectId, time: number): unknown =>
    isSafe(id) || times.set(id, Math.max(times.get(id) ?? 0, time));
  for (const pack of packs) {
    const written = (await fs.stat(`${pack.stem}.pack`))!.mtimeSeconds;
    // A pack that has been touched since its table was made holds something that a writer has just relied on.
    const hasTable = ((await fs.stat(`${pack.stem}.mtimes`))?.mtimeSeconds ?? 0) >= written;
    const table = hasTable ? decodePackTimes(await fs.readFile(`${pack.stem}.mtimes`), hash) : [];
    let position = 0;
    for (const id of await readPackIds(store, pack)) note(id, table[position++] ?? written);
  }
  for (const [id, path] of loose) if (!isSafe(id)) note(id, (await fs.stat(path))?.mtimeSeconds ?? 0);
  return times;
}

/** What has to stay of those: the recent, those that have become reachable meanwhile, and all that either links to. */
async function findSurvivors(
  store: DirectoryStore,
  times: ReadonlyMap<ObjectId, number>,
  packed: IdSet,
  expire: Date | undefined,
  signal: AbortSignal | undefined,
): Promise<Set<ObjectId>> {
  const { objects, hash } = store;
  if ((await sweepTemporaries(store)) || !expire || times.size === 0) return new Set(times.keys());
  const recent = [...times].flatMap(([id, time]) => (time * 1000 > expire.getTime() ? id : []));
  const needed = new Set([...recent, ...(await listRootIds(store))]);
  for (const id of needed) {
    const type = packed.has(id) ? undefined : (await objects.readHeader(id))?.type;
    if (type && type !== "blob")
      forEachLink(await requireObject(objects, id), hash, (_, bytes, offset) =>
        needed.add(readId(bytes, offset, hash)),
      );
    await checkpoint(signal);
  }
  return new Set([...times.keys()].filter((id) => needed.has(id)));
}

/** `repack`, for a caller that holds the lock. */
export async function repackLocked(store: DirectoryStore, options: RepackOptions): Promise<void> {
  const { fs, objects, hash, objectDir } = store;
  const { all, signal, onProgress } = options;
  const config = await store.readConfig();
  // Only what is listed before the refs are read may be removed. Whatever arrives later stays as it is.
  const [packs, loose] = [await listPackFiles(store), await listLooseFiles(store)];
  const replaced = packs.filter(({ isKept, isPromisor }) => all && !isKept && !isPromisor);
  const idsOf = (some: readonly PackFile[]): Promise<IdSet[]> =>
    Promise.all(some.map((pack) => readPackIds(store, pack)));
  const [staying, going] = [
    await idsOf(packs.filter((pack) => !replaced.includes(pack))),
    await idsOf(replaced),
  ];
  const isPartial = packs.some(({ isPromisor }) => isPromisor);
  const [history, roots] = [await History.of(store), await listRootIds(store)];
  const reachable = await selectObjects(history, {
    include: roots,
    signal,
    onProgress,
    onMissing: isPartial ? () => {} : undefined,
  });

  const contents = new PackContents(hash);
  const { bytes } = reachable.ids;
  for (let position = 0, offset = 0; offset < bytes.length; position++, offset += idLength(hash)) {
    const holds = (ids: IdSet): boolean => ids.indexAt(bytes, offset) >= 0;
    if (staying.some(holds)) continue;
    if (going.some(holds) || loose.has(reachable.ids.at(position)!))
      contents.addAt(bytes, offset, reachable.pathHashes[position]!);
    else await requireHeader(objects, reachable.ids.at(position)!);
  }

  await makeDirectories(fs, `${objectDir}/pack`);
  const fresh = new Set<string>();
  async function write(
    chosen: PackContents,
    beside?: (stem: string, pack: IndexedPack) => Promise<void>,
  ): Promise<void> {
    if (chosen.ids.size === 0) return;
    const stream = encodePack(objects, chosen, { ...packSettings(config), ...options, reuseChunks: false });
    // Indexing hashes every object, so nothing is removed on the word of a damaged copy.
    const pack = await writePackFiles(fs, `${objectDir}/pack/pack`, stream, {
      hash,
      signal,
      beside,
      reverseIndex: config.getBoolean("pack.writeReverseIndex"),
    });
    for (let offset = 0; offset < pack.ids.length; offset += idLength(hash)) {
      if (chosen.ids.indexAt(pack.ids, offset) < 0)
        throw new GitError("corrupt-object", "a stored object does not match its id: run fsck");
    }
    fresh.add(`${objectDir}/pack/pack-${pack.checksum}`);
  }
  const wantsBitmap = all && (options.bitmap ?? config.getBoolean("repack.writeBitmaps") ?? store.bare);
  const isClosed = contents.ids.size === reachable.ids.size && !isPartial && !history.isCut;
  if (options.bitmap && !isClosed)
    options.onWarning?.("no bitmap is written, since some of the history is not in the new pack");
  await write(contents, async (stem, pack) => {
    if (wantsBitmap && isClosed)
      await writeNewFile(fs, `${stem}.bitmap`, await buildBitmap(history, roots, contents, pack, signal), {
        permissions: 0o444,
        sync: true,
      });
  });
  if (!options.removeRedundant || config.getBoolean("extensions.preciousObjects"))
    return options.multiPackIndex ? writeMultiPackIndex(store) : undefined;

  const isPacked = (id: ObjectId): boolean => contents.ids.has(id) || staying.some((ids) => ids.has(id));
  const times = all ? await findLeftOut(store, replaced, loose, isPacked) : new Map<ObjectId, number>();
  const survivors = await findSurvivors(store, times, reachable.ids, options.expire, signal);
  const cruft = new PackContents(
    hash,
    [...survivors].filter((id) => !loose.has(id)),
  );
  await write(cruft, (stem, pack) =>
    writeNewFile(
      fs,
      `${stem}.mtimes`,
      encodePackTimes(pack, (id) => times.get(id) ?? 0),
      { permissions: 0o444, sync: true },
    ),
  );

  const doomed = replaced.filter(({ stem }) => !fresh.has(stem));
  const hadIndex = doomed.length > 0 && (await removeMultiPackIndex(store));
  for (const { stem } of doomed) {
    if (await fs.lstat(`${stem}.keep`)) continue;
    for (const extension of [".idx", ".pack", ".rev", ".bitmap", ".mtimes"])
      await ifExists(fs.unlink(stem + extension));
  }
  for (const [id, path] of loose)
    if (isPacked(id) || (times.has(id) && !survivors.has(id))) await ifExists(fs.unlink(path));
  if (survivors.size < times.size) {
    await store.updateShallow({
      remove: (await store.readShallow()).filter((id) => times.has(id) && !survivors.has(id)),
    });
    for (const name of ["commit-graph", "commit-graphs"]) await removeTree(fs, `${objectDir}/info/${name}`);
  }
  if ((options.multiPackIndex ?? hadIndex) && (await listPackFiles(store)).length > 0)
    await writeMultiPackIndex(store);
  // Dumb HTTP clients find the packs by this list.
  const list = async (): Promise<Uint8Array> =>
    encodeText(`${(await listPackFiles(store)).map(({ stem }) => `P ${baseName(stem)}.pack\n`).join("")}\n`);
  if (await fs.lstat(`${objectDir}/info/packs`)) await LockFile.replace(fs, `${objectDir}/info/packs`, list);
}

/** As `git repack`. Borrowed objects, and the packs that are kept or are from a partial clone's remote, are left as they are. */
export function repack(store: DirectoryStore, options: RepackOptions = {}): Promise<void> {
  return exclusively(store, () => repackLocked(store, options));
}
