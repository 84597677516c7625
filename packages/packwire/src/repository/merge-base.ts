import { resolveRevision } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { findMergeBases, History, peel } from "@packwire/walk";

export async function findMergeBase(
  store: Store,
  first: string,
  second: string,
  options: { signal?: AbortSignal },
): Promise<ObjectId | undefined> {
  const find = async (revision: string): Promise<ObjectId> =>
    peel(store.objects, await resolveRevision(store, revision, { prefer: "commit" }), "commit");
  return (await findMergeBases(await History.of(store), await find(first), [await find(second)], options))[0];
}
