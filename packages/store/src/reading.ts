import { GitError } from "@packwire/bytes";
import { forEachLink, type ObjectHeader, type RawObject } from "@packwire/object";
import { type ObjectId, type ObjectType, readId } from "@packwire/oid";
import type { ObjectReader } from "./objects.ts";

export function missingObject(id: ObjectId, type: ObjectType | "object" = "object"): GitError {
  return new GitError("missing-object", `the ${type} ${id} is missing`);
}

function expect<Found extends { type: ObjectType }>(
  found: Found | undefined,
  id: ObjectId,
  type?: ObjectType,
): Found {
  if (!found) throw missingObject(id, type);
  if (type && found.type !== type)
    throw new GitError("wrong-type", `${id} is a ${found.type}, not a ${type}`);
  return found;
}

/** `read` that fails with `missing-object`, or with `wrong-type` if a type is given. */
export async function requireObject(
  objects: Pick<ObjectReader, "read">,
  id: ObjectId,
  type?: ObjectType,
): Promise<RawObject> {
  return expect(await objects.read(id), id, type);
}

/** `readHeader` that fails as `requireObject` does. */
export async function requireHeader(
  objects: Pick<ObjectReader, "readHeader">,
  id: ObjectId,
  type?: ObjectType,
): Promise<ObjectHeader> {
  return expect(await objects.readHeader(id), id, type);
}

/** Follows annotated tags to the first object that is not one, which may be `start` itself. */
export async function peelTags(
  objects: ObjectReader,
  start: ObjectId,
): Promise<{ id: ObjectId; type: ObjectType }> {
  const seen = new Set<ObjectId>();
  for (let id = start; !seen.has(id); ) {
    const { type } = await requireHeader(objects, id);
    if (type !== "tag") return { id, type };
    seen.add(id);
    forEachLink(await requireObject(objects, id), objects.hash, (_, bytes, offset) => {
      id = readId(bytes, offset, objects.hash);
    });
  }
  throw new GitError("corrupt-object", `the tag ${start} leads back to itself`);
}
