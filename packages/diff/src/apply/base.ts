import { isIdPrefix, type ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import type { FilePatch } from "@packwire/text-diff";

/** The blob that a file's patch was made from, if the patch names it and it is the only one so named. */
export async function findBaseBlob(
  objects: ObjectReader,
  { oldId = "" }: FilePatch,
): Promise<ObjectId | undefined> {
  const blobs: ObjectId[] = [];
  for (const id of isIdPrefix(oldId, objects.hash) ? await objects.findByPrefix(oldId) : [])
    if ((await objects.readHeader(id))?.type === "blob") blobs.push(id);
  return blobs.length === 1 ? blobs[0] : undefined;
}
