import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { forEachLink } from "@packwire/object";
import { type IdSet, isId, type ObjectId, readId } from "@packwire/oid";
import { decodePackTimes } from "@packwire/pack-index";
import { type DirectoryStore, requireObject } from "@packwire/store";
import { findWriter } from "./leftovers.ts";
import type { Inventory, ListedPack } from "./object-files.ts";
import { listRootIds } from "./roots.ts";

export interface PruneOptions {
  /** What is unreachable, and was last written no later than this, goes. Default: nothing does. */
  expire?: Date;
  /** Runs a hook, which is a line for a shell. Without it, `gc.recentObjectsHook` is refused. */
  runHook?: (line: string) => Promise<{ status: number; stdout: string }>;
  onWarning?: (message: string) => void;
  signal?: AbortSignal;
}

/** When each object was last written, of those in `packs` and loose that are not safe elsewhere. */
export async function dateLeftOut(
  { fs, hash }: DirectoryStore,
  packs: readonly ListedPack[],
  loose: Inventory["loose"],
  isSafe: (id: ObjectId) => boolean,
): Promise<Map<ObjectId, number>> {
  const times = new Map<ObjectId, number>();
  const note = (id: ObjectId, time: number): unknown =>
    isSafe(id) || times.set(id, Math.max(times.get(id) ?? 0, time));
  for (const { stem, ids, isCruft, stat } of packs) {
    const table = isCruft ? decodePackTimes(await fs.readFile(`${stem}.mtimes`), hash) : [];
    let position = 0;
    for (const id of ids) note(id, table[position++] ?? stat.mtimeSeconds);
  }
  for (const [id, path] of loose) {
    const stat = isSafe(id) ? undefined : await fs.stat(path);
    if (stat) note(id, stat.mtimeSeconds);
  }
  return times;
}

/** The objects that `gc.recentObjectsHook` says to treat as new. */
async function askHooks(
  { hash }: DirectoryStore,
  config: Config,
  { runHook }: PruneOptions,
): Promise<ObjectId[]> {
  const ids: ObjectId[] = [];
  for (const line of config.getAll("gc.recentObjectsHook")) {
    if (!runHook)
      throw new GitError(
        "unsupported",
        "pruning needs the option runHook, since 'gc.recentObjectsHook' is set",
      );
    const { status, stdout } = await runHook(line);
    const failure = (what: string): GitError =>
      new GitError(
        "invalid-config",
        `nothing is pruned, since the gc.recentObjectsHook ${quote(line)} ${what}`,
      );
    if (status !== 0) throw failure(`exited with ${status}`);
    for (const id of stdout.toLowerCase().split(/\r?\n/).filter(Boolean)) {
      if (!isId(id, hash)) throw failure(`printed ${quote(id)}`);
      ids.push(id);
    }
  }
  return ids;
}

/**
 * What has to stay of the unreachable objects that `times` dates: the recent, those that have become reachable
 * meanwhile, and all that they or the objects of `others` link to.
 */
export async function findSurvivors(
  store: DirectoryStore,
  times: ReadonlyMap<ObjectId, number>,
  { reachable, others }: { reachable: IdSet; others: () => Promise<readonly IdSet[]> },
  config: Config,
  options: PruneOptions,
): Promise<Set<ObjectId>> {
  const { objects, hash } = store;
  const { expire, signal } = options;
  const isRecent = (time: number): boolean => !expire || time * 1000 > expire.getTime();
  if ([...times.values()].every(isRecent)) return new Set(times.keys());
  const writer = await findWriter(store);
  if (writer) {
    options.onWarning?.(`nothing is pruned, since ${quote(writer)} shows that someone is writing`);
    return new Set(times.keys());
  }

  const needed = new Set([...(await askHooks(store, config, options)), ...(await listRootIds(store))]);
  for (const [id, time] of times) if (isRecent(time)) needed.add(id);
  for (const ids of await others()) for (const id of ids) if (!reachable.has(id)) needed.add(id);
  for (const id of needed) {
    const type = reachable.has(id) ? undefined : (await objects.readHeader(id))?.type;
    if (type && type !== "blob")
      forEachLink(await requireObject(objects, id), hash, (_, bytes, offset) =>
        needed.add(readId(bytes, offset, hash)),
      );
    await checkpoint(signal);
  }
  return new Set([...times.keys()].filter((id) => needed.has(id)));
}
