import { GitError } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import { isId, type ObjectId } from "@packwire/oid";
import type { ObjectReader, Store } from "@packwire/store";

const PREFIX = "refs/replace/";
const LONGEST_CHAIN = 5;

/** Where the refs that replace objects are. Undefined if the settings turn them off. */
export function replacementPrefix(config: Config, env: Environment = {}): string | undefined {
  const isOn = env.GIT_NO_REPLACE_OBJECTS === undefined && config.getBoolean("core.useReplaceRefs") !== false;
  return isOn ? (env.GIT_REPLACE_REF_BASE ?? PREFIX) : undefined;
}

/** The store's objects as git shows them, with those that the refs under `prefix` name standing in for the originals. */
export async function withReplacements(
  { objects, refs }: Pick<Store, "objects" | "refs">,
  prefix: string = PREFIX,
): Promise<ObjectReader> {
  const listed = await refs.list({ prefix });
  const replacements = new Map(
    listed
      .map(({ name, id }) => [name.slice(name.lastIndexOf("/") + 1), id] as const)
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
    maxTreeDepth: objects.maxTreeDepth,
    has: (id) => objects.has(id),
    read: async (id) => objects.read(replace(id)),
    readHeader: async (id) => objects.readHeader(replace(id)),
    stream: (id) => objects.stream(replace(id)),
    prefetch: async (ids) => objects.prefetch?.([...ids].map(replace)),
    findByPrefix: (digits, options) => objects.findByPrefix(digits, options),
    list: (options) => objects.list(options),
    estimateCount: () => objects.estimateCount(),
  };
}
