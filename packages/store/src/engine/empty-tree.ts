import type { RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";

const ids: Partial<Record<HashAlgorithm, ObjectId>> = {};

/** The empty tree, if that is what the id names. Every repository has it, whether or not it is stored. */
export function asEmptyTree(id: ObjectId, hash: HashAlgorithm): RawObject | undefined {
  const content = new Uint8Array(0);
  ids[hash] ??= hashObject("tree", content, hash);
  return id === ids[hash] ? { type: "tree", content } : undefined;
}
