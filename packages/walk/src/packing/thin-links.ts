import { forEachLink } from "@packwire/object";
import { IdSet, idLength, type ObjectType, objectTypes, readId } from "@packwire/oid";
import type { IndexedPack } from "@packwire/packfile";
import { type ObjectReader, requireObject } from "@packwire/store";

/**
 * What has to be complete for a thin pack to be: the bases that it was given, and the links that leave it. A new tree mostly
 * repeats its base, so the links that a base has too are left out: they hold if it does.
 */
export async function linksOfThinPack(
  objects: ObjectReader,
  { ids, types, count, appended, hash, externalLinks }: IndexedPack,
): Promise<IndexedPack["externalLinks"]> {
  const repeated: Partial<Record<ObjectType, IdSet>> = { tree: new IdSet(hash), blob: new IdSet(hash) };
  const bases: IndexedPack["externalLinks"][number][] = [];
  for (let entry = count - appended; entry < count; entry++) {
    const [id, type] = [readId(ids, entry * idLength(hash), hash), objectTypes[types[entry]! - 1]!];
    bases.push({ id, type });
    if (type === "tree")
      forEachLink(await requireObject(objects, id), hash, (linked, bytes, offset) =>
        repeated[linked]?.addAt(bytes, offset),
      );
  }
  return [...bases, ...externalLinks.filter(({ id, type }) => !repeated[type]?.has(id))];
}
