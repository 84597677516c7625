import { GitError } from "@packwire/bytes";
import { abbreviateId, idLength, type ObjectId } from "@packwire/oid";
import type { ObjectReader, Store } from "@packwire/store";

/** The first `length` digits of an id, and as many more as it takes to be unique in the store. */
export async function shortenId(objects: ObjectReader, id: ObjectId, length = 7): Promise<string> {
  return abbreviateId(id, length, await objects.findByPrefix(abbreviateId(id, length), { quick: true }));
}

/** How many digits git shows: `core.abbrev`, or else enough that a clash is unlikely among this many objects. */
export async function usualIdLength(store: Pick<Store, "objects" | "readConfig">): Promise<number> {
  const config = await store.readConfig();
  const setting = config.get("core.abbrev") ?? "auto";
  const full = idLength(store.objects.hash) * 2;
  if (/^(?:false|no|off|)$/i.test(setting)) return full;
  if (setting.toLowerCase() === "auto")
    return Math.max(7, Math.ceil((32 - Math.clz32(await store.objects.estimateCount())) / 2));
  const length = config.getInteger("core.abbrev")!;
  if (length < 4) throw new GitError("invalid-config", `core.abbrev is out of range: ${length}`);
  return Math.min(length, full);
}
