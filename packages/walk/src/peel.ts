import { GitError } from "@packwire/bytes";
import { forEachLink } from "@packwire/object";
import { type ObjectId, type ObjectType, readId } from "@packwire/oid";
import { type ObjectReader, peelTags, requireHeader, requireObject } from "@packwire/store";

/** Follows tags, and a commit to its tree, until it has an object of this type. Fails with `wrong-type`. */
export async function peel(objects: ObjectReader, start: ObjectId, wanted: ObjectType): Promise<ObjectId> {
  const { id, type } =
    wanted === "tag"
      ? { id: start, ...(await requireHeader(objects, start)) }
      : await peelTags(objects, start);
  if (type === wanted) return id;
  if (type !== "commit" || wanted !== "tree")
    throw new GitError("wrong-type", `${start} leads to a ${type}, not a ${wanted}`);
  let tree: ObjectId | undefined;
  forEachLink(await requireObject(objects, id), objects.hash, (_, bytes, offset) => {
    tree ??= readId(bytes, offset, objects.hash);
  });
  return tree!;
}
