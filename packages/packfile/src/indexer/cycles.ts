import { idLength } from "@packwire/oid";
import { corruptPack } from "../corruption.ts";
import type { EntryTable } from "./entry-table.ts";

/**
 * Where a base is in the pack twice, a reader may pick either copy, and goes round in circles if that one depends on
 * the very delta that it is reading. So a ref-delta is readable only when every copy of its base is.
 */
export function checkNoCycle({ columns, count, baseIds, hash }: EntryTable): void {
  const { ids, bases, firstChildren, firstByBaseId, nextSiblings } = columns;
  const baseIdOf = (entry: number): number => baseIds.indexAt(ids, entry * idLength(hash));
  const doubtfulCopies = new Int32Array(baseIds.size);
  const readable: number[] = [];
  for (let entry = 0; entry < count; entry++) {
    if (baseIdOf(entry) >= 0) doubtfulCopies[baseIdOf(entry)]!++;
    if (bases[entry] === 0) readable.push(entry);
  }
  for (const entry of readable) {
    const baseId = baseIdOf(entry);
    const byId = baseId >= 0 && --doubtfulCopies[baseId]! === 0 ? firstByBaseId[baseId]! : 0;
    for (const first of [firstChildren[entry]!, byId])
      for (let link = first; link !== 0; link = nextSiblings[link - 1]!) readable.push(link - 1);
  }
  const looped = doubtfulCopies.findIndex((copies) => copies > 0);
  if (looped >= 0)
    throw corruptPack(`a copy of the delta base ${baseIds.at(looped)} depends on a delta cycle`);
}
