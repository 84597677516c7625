import { isGitError } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import { typeOfMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import { findPath, peel, readBlob } from "@packwire/walk";

export type AttributesReader = (path: string) => Promise<Uint8Array | undefined>;

/** Reads `.gitattributes` files from the tree that `GIT_ATTR_SOURCE` or `attr.tree` names, if either names one. */
export async function attributesFromTree(
  store: DirectoryStore,
  config: Config,
  env: Environment | undefined,
): Promise<AttributesReader | undefined> {
  const { objects } = store;
  const revision = env?.GIT_ATTR_SOURCE ?? config.get("attr.tree");
  if (revision === undefined) return undefined;
  const tree = await resolveRevision(store, revision, { prefer: "tree" })
    .then((id) => peel(objects, id, "tree"))
    .catch((error) =>
      isGitError(error) && env?.GIT_ATTR_SOURCE === undefined ? undefined : Promise.reject(error),
    );
  if (!tree) return undefined;
  return async (path) => {
    const entry = await findPath(objects, tree, path).catch((error) =>
      isGitError(error, "not-found", "wrong-type") ? undefined : Promise.reject(error),
    );
    return entry && typeOfMode(entry.mode) === "blob" ? readBlob(objects, entry.id) : undefined;
  };
}
