import type { ObjectId } from "@packwire/oid";
import type { Store } from "./store.ts";

/** The values of `HEAD` and of every ref, each once. All that they reach is in the store, or promised. */
export async function listTips({ refs }: Pick<Store, "refs">): Promise<ObjectId[]> {
  const { id: head } = await refs.resolve("HEAD");
  return [...new Set([...(head ? [head] : []), ...(await refs.list()).map(({ id }) => id)])];
}
