import type { ObjectId } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";
import { rawIdOf } from "@packwire/store/internal";

/** A tree's bytes if they need no waiting for. They are good only until the next read, so not past an `await`. */
export function lentTree({ atHand, hash }: ObjectReader, id: ObjectId): Uint8Array | undefined {
  const object = atHand?.read(rawIdOf(id, hash), 0);
  return object?.type === "tree" ? object.content : undefined;
}

/** For when `lentTree` has none. */
export async function ownTree(objects: ObjectReader, id: ObjectId): Promise<Uint8Array> {
  return (await requireObject(objects, id, "tree")).content;
}
