import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, type Ref, requireHeader } from "@packwire/store";
import { type History, isAncestor, readTag } from "@packwire/walk";

/** Whether an id is the wanted one, or a tag that leads to it. */
async function pointsAt(objects: ObjectReader, start: ObjectId, wanted: ObjectId): Promise<boolean> {
  let id = start;
  while (id !== wanted && (await requireHeader(objects, id)).type === "tag")
    id = (await readTag(objects, id)).object;
  return id === wanted;
}

/** `pointsAt` is any object, and the others are commits. */
export interface RefFilter
  extends Partial<Record<"pointsAt" | "contains" | "lacks" | "merged" | "unmerged", ObjectId>> {
  readonly signal?: AbortSignal;
}

export async function filterRefs(history: History, refs: readonly Ref[], filter: RefFilter): Promise<Ref[]> {
  const { pointsAt: wanted, contains, lacks, merged, unmerged, signal } = filter;
  const kept: Ref[] = [];
  for (const ref of refs) {
    if (wanted && !(await pointsAt(history.objects, ref.id, wanted))) continue;
    const id = contains || lacks || merged || unmerged ? (await history.peel(ref.id))?.id : ref.id;
    const reaches = (from: ObjectId, to: ObjectId): Promise<boolean> =>
      isAncestor(history, to, from, { signal });
    if (!id || (contains && !(await reaches(id, contains))) || (lacks && (await reaches(id, lacks))))
      continue;
    if (!((merged && !(await reaches(merged, id))) || (unmerged && (await reaches(unmerged, id)))))
      kept.push(ref);
  }
  return kept;
}
