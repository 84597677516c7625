import { isGitError } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { inDirectory, undrafted } from "@packwire/store/internal";
import { peel } from "@packwire/walk";
import { resolveRevision } from "../names/revision.ts";
import { type AttributesReader, loadAttributes } from "./load.ts";
import type { Attributes } from "./lookup.ts";
import { readerOfTree } from "./tree-reader.ts";

/** Reads `.gitattributes` files from the tree that `GIT_ATTR_SOURCE` or `attr.tree` names, if either names one. */
export async function attributesFromTree(
  store: Store,
  config: Config,
  env: Environment | undefined,
): Promise<AttributesReader | undefined> {
  const revision = env?.GIT_ATTR_SOURCE ?? config.get("attr.tree");
  if (revision === undefined) return undefined;
  const tree = await resolveRevision(store, revision, { prefer: "tree" })
    .then((id) => peel(store.objects, id, "tree"))
    .catch((error) =>
      isGitError(error) && env?.GIT_ATTR_SOURCE === undefined ? undefined : Promise.reject(error),
    );
  return tree && readerOfTree(store.objects, tree);
}

/**
 * The attributes of paths in any store. The `.gitattributes` files are those of `tree`, or else of the tree that the
 * settings name, or else of the work tree. As in git, a bare repository otherwise has only the general files.
 */
export async function storeAttributes(
  store: Store,
  config: Config,
  { env, tree }: { env?: Environment; tree?: ObjectId } = {},
): Promise<Attributes> {
  const directory = inDirectory(undrafted(store));
  const reader = tree ? readerOfTree(store.objects, tree) : await attributesFromTree(store, config, env);
  return loadAttributes({
    fs: directory?.fs,
    config,
    env,
    commonDir: directory?.commonDir,
    attributes: reader ?? directory?.workTree,
  });
}
