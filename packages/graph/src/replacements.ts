import { GitError } from "@packwire/bytes";
import { isId, type ObjectId } from "@packwire/oid";
import type { ObjectReader, Store } from "@packwire/store";

const PREFIX = "refs/replace/";
const LONGEST_CHAIN = 5;

/** The store's objects as git shows them, with those that `refs/replace/` names standing in for the originals. */
export async function withReplacements({
  objects,
  refs,
}: Pick<Store, "objects" | "refs">): Promise<ObjectReader> {
  const listed = await refs.list({ prefix: PREFIX });
  const replacements = new Map(
    listed
      .map(({ name, id }) => [name.slice(PREFIX.length), id] as const)
      .filter(([original]) => isId(original)),
  );
  if (replacements.size === 0) return objects;

  function replace(original: ObjectId): ObjectId {
    let id = original;
    for (let depth = 1; replacements.has(id); depth++) {
      if (depth === LONGEST_CHAIN)
        throw new GitError("corrupt-ref", `replace depth too high for object ${original}`);
      id = replacements.get(id)!;
    }
    return id;
  }

  return {
    hash: objects.hash,
    has: (id) => objects.has(id),
    read: async (id) => objects.read(replace(id)),
    readHeader: async (id) => objects.readHeader(replace(id)),
    stream: (id) => objects.stream(replace(id)),
    findByPrefix: (prefix, options) => objects.findByPrefix(prefix, options),
    list: (options) => objects.list(options),
    estimateCount: () => objects.estimateCount(),
  };
}
