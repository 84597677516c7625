import type { ObjectId } from "@packwire/oid";
import { findMissingObjects, findUnreachable, type History } from "@packwire/walk";

/** Those of `ids` that are here with all that they reach. */
export async function findComplete(
  history: History,
  ids: readonly ObjectId[],
  tips: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<Set<ObjectId>> {
  const known = new Set(tips);
  const present: ObjectId[] = [];
  for (const id of ids) if (!known.has(id) && (await history.objects.has(id))) present.push(id);
  const sound =
    present.length > 0 &&
    (await findMissingObjects(history, { include: present, exclude: tips, signal })).length === 0;
  return new Set([...ids.filter((id) => known.has(id)), ...(sound ? present : [])]);
}

/** Those of `ids` whose history ends at one of the shallow `roots`. */
export async function findRestingOn(
  history: History,
  ids: readonly ObjectId[],
  roots: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<ObjectId[]> {
  const resting: ObjectId[] = [];
  for (const id of ids)
    if ((await findUnreachable(history, [id], roots, { signal })).length < roots.length) resting.push(id);
  return resting;
}
