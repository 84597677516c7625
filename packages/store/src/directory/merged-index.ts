import { checkpoint } from "@packwire/bytes/internal";
import { type HashAlgorithm, IdSet, idLength, type ObjectId } from "@packwire/oid";
import type { OpenPack } from "./pack-set.ts";

/** The indexes of many packs as one, in memory. */
export interface MergedIndex {
  readonly covered: ReadonlySet<OpenPack>;
  find(id: ObjectId): { holder: OpenPack; offset: number } | undefined;
}

/** At about 50 bytes for each object. The largest packs are left out, to be searched on their own. */
const MOST_OBJECTS = 1_000_000;

export async function mergeIndexes(packs: readonly OpenPack[], hash: HashAlgorithm): Promise<MergedIndex> {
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
  return {
    covered,
    find(id) {
      const index = all.indexOf(id);
      return index < 0 ? undefined : { holder: holders[index]!, offset: places[index]! };
    },
  };
}
