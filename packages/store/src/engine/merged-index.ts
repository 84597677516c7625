import { checkpoint } from "@packwire/bytes";
import { type HashAlgorithm, IdSet, idLength } from "@packwire/oid";
import type { OpenPack } from "./open-pack.ts";
import type { PackPlace, SharedIndex } from "./shared-index.ts";

/** At about 50 bytes for each object. The largest packs are left out, to be searched on their own. */
const MOST_OBJECTS = 1_000_000;

/** The indexes of many packs as one, in memory. */
export async function mergeIndexes(packs: readonly OpenPack[], hash: HashAlgorithm): Promise<SharedIndex> {
  const all = new IdSet(hash);
  const covered = new Set<OpenPack>();
  const holders: OpenPack[] = [];
  const places: number[] = [];
  for (const holder of packs.toSorted((a, b) => a.pack.index.count - b.pack.index.count)) {
    if (all.size + holder.pack.index.count > MOST_OBJECTS) break;
    const { ids, offsets } = await holder.pack.index.readAll();
    for (const [row, offset] of offsets.entries()) {
      const index = all.addAt(ids, row * idLength(hash));
      holders[index] = holder;
      places[index] = offset;
    }
    covered.add(holder);
    await checkpoint(undefined);
  }
  const placeOf = (index: number): PackPlace | undefined =>
    index < 0 ? undefined : { holder: holders[index]!, offset: places[index]! };
  return {
    covered,
    find: (id) => placeOf(all.indexOf(id)),
    peek: (bytes, at) => placeOf(all.indexAt(bytes, at)) ?? null,
  };
}
