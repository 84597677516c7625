import { checkpoint, GitError } from "@packwire/bytes";
import { IdSet, idLength, type ObjectId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import { type ObjectReader, requireHeader } from "@packwire/store";
import type { TipBatches } from "../commits/tip-supply.ts";

/** Objects that have just arrived, and are to be proved complete. */
export interface Arrival {
  /** The objects that are about to be named by refs. */
  readonly tips: readonly ObjectId[];
  /** The packs that came, indexed with `checks.links`. Without them, all that is new is walked. */
  readonly packs?: readonly IndexedPack[];
  /** Gives what is known to be complete: the values of the refs. */
  readonly complete: () => Promise<readonly ObjectId[]>;
  /** The same in batches, which spares reading them all whenever nothing is missing. */
  readonly likeliestFirst?: () => TipBatches;
  /** The commits whose parents are not needed. */
  readonly shallow: readonly ObjectId[];
  /** Commits whose parents are needed after all, though the indexer or the refs' history leaves them out. */
  readonly deepened?: readonly ObjectId[];
  readonly signal?: AbortSignal;
}

/**
 * Fails with `missing-object` unless all that the tips reach is there. The indexer has followed every link inside a
 * pack, so only the links that leave it are walked. That an object exists does not prove that its own links hold.
 */
export async function checkConnected(objects: ObjectReader, arrival: Arrival): Promise<void> {
  const { packs = [], deepened = [], shallow, signal } = arrival;
  const unproven = new Set(arrival.tips);
  for (const pack of packs) {
    const links =
      pack.appended > 0
        ? await (await import("./deferred.ts")).linksOfThinPack(objects, pack)
        : pack.externalLinks;
    for (const { id, type } of links) {
      await requireHeader(objects, id, type);
      if (type !== "blob") unproven.add(id);
      await checkpoint(signal);
    }
  }
  // What is in one of the packs is proved by the links of that pack.
  for (const { ids, count, appended, hash } of packs) {
    const tips = new IdSet(hash, unproven);
    for (let entry = 0; entry < count - appended; entry++) {
      const tip = tips.at(tips.indexAt(ids, entry * idLength(hash)));
      if (tip) unproven.delete(tip);
    }
  }
  if (unproven.size === 0 && deepened.length === 0) return;

  const { findMissingObjects, History, proveComplete } = await import("./deferred.ts");
  const whole = new History(objects);
  for (const id of deepened) for (const parent of (await whole.find(id))?.parents ?? []) unproven.add(parent);
  const history = new History(objects, shallow);
  const include = [...unproven];
  if (include.length === 0) return;
  if (arrival.likeliestFirst) {
    const unchanged = new Set(
      packs.flatMap(({ externalLinks }) =>
        externalLinks.flatMap(({ id, type }) => (type === "tree" ? id : [])),
      ),
    );
    if (await proveComplete(history, include, { tips: arrival.likeliestFirst, unchanged, signal })) return;
  }
  const [missing] = await findMissingObjects(history, { include, exclude: await arrival.complete(), signal });
  if (missing)
    throw new GitError("missing-object", `the ${missing.type ?? "object"} ${missing.id} is missing`);
}

/** Those of the other side's shallow commits that are here without one of their parents. */
export async function findShallowRoots(
  objects: ObjectReader,
  claimed: readonly ObjectId[],
): Promise<ObjectId[]> {
  if (claimed.length === 0) return [];
  const history = new (await import("./deferred.ts")).History(objects);
  const roots: ObjectId[] = [];
  for (const id of claimed) {
    const parents = (await history.find(id))?.parents ?? [];
    if ((await Promise.all(parents.map((parent) => objects.has(parent)))).includes(false)) roots.push(id);
  }
  return roots;
}
