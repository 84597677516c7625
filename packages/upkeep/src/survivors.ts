import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { forEachLink } from "@packwire/object";
import { type IdSet, idLength, isId, type ObjectId, readId } from "@packwire/oid";
import { requireObject, type Store } from "@packwire/store";
import { listRootIds } from "./roots.ts";

export interface PruneOptions {
  /** What is unreachable, and was last written no later than this, goes. Default: nothing does. */
  expire?: Date;
  /** Runs a hook, which is a line for a shell. Without it, `gc.recentObjectsHook` is refused. */
  runHook?: (line: string) => Promise<{ status: number; stdout: string }>;
  onWarning?: (message: string) => void;
  signal?: AbortSignal;
}

/** The objects that nothing reached, and when each was last written. */
export class Unreachable {
  readonly times: Map<ObjectId, number> = new Map();
  readonly #reachable: IdSet;

  constructor(reachable: IdSet) {
    this.#reachable = reachable;
  }

  /** Notes a copy of an object. The newest counts. */
  add(id: ObjectId, time: number): void {
    this.times.set(id, Math.max(this.times.get(id) ?? 0, time));
  }

  /** Notes those of a pack's raw ids that are not reachable, nor `isSafe`. `dates` has a time for each id, or one for all. */
  async addPack(
    ids: Uint8Array,
    dates: Uint32Array | number,
    isSafe?: (id: ObjectId) => boolean,
  ): Promise<void> {
    const { hash } = this.#reachable;
    for (let position = 0, offset = 0; offset < ids.length; position++, offset += idLength(hash)) {
      if (position % 4096 === 4095) await checkpoint(undefined);
      if (this.#reachable.indexAt(ids, offset) >= 0) continue;
      const id = readId(ids, offset, hash);
      if (!isSafe?.(id)) this.add(id, typeof dates === "number" ? dates : dates[position]!);
    }
  }

  /** Those that were last written no later than `expire`. */
  olderThan(expire: Date | undefined): Set<ObjectId> {
    const old = new Set<ObjectId>();
    for (const [id, time] of expire ? this.times : []) if (time * 1000 <= expire!.getTime()) old.add(id);
    return old;
  }

  /** Those of `doomed` that are needed after all: by a root as it is now, by what stays, or by one of `others`. */
  async findNeeded(
    store: Store,
    doomed: ReadonlySet<ObjectId>,
    others: readonly Iterable<ObjectId>[],
    signal: AbortSignal | undefined,
  ): Promise<ObjectId[]> {
    const { objects, hash } = store;
    const needed = new Set<ObjectId>();
    const need = (id: ObjectId): unknown => this.#reachable.has(id) || needed.add(id);
    for (const id of this.times.keys()) if (!doomed.has(id)) need(id);
    for (const ids of [await listRootIds(store), ...others]) for (const id of ids) need(id);
    for (const id of needed) {
      const type = (await objects.readHeader(id))?.type;
      if (type && type !== "blob")
        forEachLink(await requireObject(objects, id), hash, (_, bytes, offset) =>
          need(readId(bytes, offset, hash)),
        );
      await checkpoint(signal);
    }
    return [...needed].filter((id) => doomed.has(id));
  }
}

/** The objects that `gc.recentObjectsHook` says to treat as new. */
export async function askHooks(
  { hash }: Store,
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
