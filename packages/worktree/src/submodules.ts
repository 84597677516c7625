import { refuseSettings, WORK_TREE_REFUSALS } from "@packwire/config/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { readConfig } from "@packwire/store";
import type { Pathspec } from "@packwire/walk";
import type { Index } from "./staging/index-state.ts";
import { differencesFrom } from "./update/move.ts";
import type { Workspace } from "./workspace.ts";

/** What `.gitmodules` says of the submodule at a path. */
export async function findSubmodule(
  { fs, root }: Workspace,
  path: string,
): Promise<{ name: string; ignore: string | undefined } | undefined> {
  const sources = [{ scope: "local", path: `${root}/.gitmodules` }] as const;
  // One that is in conflict cannot be parsed, and says nothing.
  const modules = await readConfig(fs, { sources, includes: false }).catch(() => undefined);
  const name = modules
    ?.subsections("submodule")
    .find((name) => modules.get(`submodule.${name}.path`) === path);
  return name === undefined ? undefined : { name, ignore: modules!.get(`submodule.${name}.ignore`) };
}

/**
 * Refuses `submodule.recurse` if a submodule that is checked out would have to follow: if it is not at its entry, or
 * `tree` has another commit for it. A pull does not know its tree yet, so for it any such submodule counts.
 */
export async function checkSubmodulesStay(
  workspace: Workspace,
  index: Index,
  operation: "checkout" | "reset" | "restore" | "pull",
  tree?: ObjectId,
  paths?: Pathspec,
): Promise<void> {
  const { config } = workspace;
  if (!config.getBoolean("submodule.recurse")) return;
  const moved = new Set(
    tree && (await differencesFrom(workspace, index, tree, paths)).map(({ path }) => path),
  );
  for (const { path, mode, id } of index.entries) {
    const head =
      mode === FileMode.gitlink && paths?.matches(path) !== false && (await workspace.nestedHead(path));
    if (head && (operation === "pull" || head !== id || moved.has(path)))
      refuseSettings(
        WORK_TREE_REFUSALS.filter(({ key }) => key === "submodule.recurse"),
        operation,
        { config },
      );
  }
}
