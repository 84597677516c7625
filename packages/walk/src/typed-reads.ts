import { type Commit, decodeCommit, decodeTag, decodeTree, type Tag, type TreeEntry } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";

// Each of these fails with `missing-object`, or with a `wrong-type` that names the type found.

export async function readBlob(objects: ObjectReader, id: ObjectId): Promise<Uint8Array> {
  return (await requireObject(objects, id, "blob")).content;
}

export async function readTree(objects: ObjectReader, id: ObjectId): Promise<TreeEntry[]> {
  return decodeTree((await requireObject(objects, id, "tree")).content, objects.hash);
}

export async function readCommit(objects: ObjectReader, id: ObjectId): Promise<Commit> {
  return decodeCommit((await requireObject(objects, id, "commit")).content, objects.hash);
}

export async function readTag(objects: ObjectReader, id: ObjectId): Promise<Tag> {
  return decodeTag((await requireObject(objects, id, "tag")).content, objects.hash);
}
