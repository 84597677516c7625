import { GitError, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import { type Paths, Pathspec } from "@packwire/walk";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { compareWithTree } from "../staging/index-trees.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import { removeFile } from "../update/apply.ts";
import { listPaths } from "../update/guard.ts";
import type { Workspace } from "../workspace.ts";
import { noMatch } from "./add.ts";

export interface RemoveOptions extends WorkTreeOptions {
  /** Only from the index: the files stay. */
  cached?: boolean;
  /** Even if content that is in no commit would be lost. */
  force?: boolean;
  /** Lets a directory's name stand for all that is in it. */
  recursive?: boolean;
  /** A path that is not tracked is no error. */
  ignoreUnmatched?: boolean;
  dryRun?: boolean;
}

async function checkNoLoss(
  workspace: Workspace,
  index: Index,
  pathspec: Pathspec,
  cached: boolean | undefined,
): Promise<void> {
  const changes = await compareWithTree(index, workspace.store.objects, await workspace.headTree(), {
    paths: pathspec,
  });
  const staged = new Set(changes.map(({ path }) => path));
  const lost: string[] = [];
  for (const entry of index.entries.filter(({ path, stage }) => !stage && pathspec.matches(path))) {
    const { state } = await workspace.inspect(index, entry);
    if (state === "missing") continue;
    const [isStaged, isModified] = [staged.has(entry.path), state === "modified"];
    if (cached ? isStaged && isModified : isStaged || isModified) lost.push(entry.path);
  }
  if (lost.length > 0)
    throw new GitError("local-changes", `${listPaths(lost)} would lose changes that are in no commit`);
}

/** As `git rm`. Returns the paths that were removed. */
export async function remove(
  store: DirectoryStore,
  paths: Paths,
  options: RemoveOptions = {},
): Promise<string[]> {
  const given = Pathspec.from(paths);
  if (given.items.length === 0) throw new GitError("invalid-argument", "no path was given to remove");
  return editIndex(store, options, async (workspace, index) => {
    const pathspec = typedPaths(workspace, given);
    const matching = index.entries.filter(({ path }) => pathspec.matches(path));
    const hidden = new Set(matching.filter((entry) => workspace.isOutside(entry)).map(({ path }) => path));
    const removed = [...new Set(matching.map(({ path }) => path))].filter((path) => !hidden.has(path));
    const [outside] = pathspec
      .unmatched(removed)
      .filter((item) => [...hidden].some((path) => item.match(path)));
    if (outside)
      throw new GitError(
        "local-changes",
        `${quote(outside.text)} is marked skip-worktree, or is outside the sparse checkout`,
      );
    for (const item of pathspec.items) {
      const fits = new Set(index.entries.map(({ path }) => item.match(path)));
      if (fits.has("exact") || fits.has("wildcard")) continue;
      if (!fits.has("inside") && !options.ignoreUnmatched) throw noMatch(item);
      if (fits.has("inside") && !options.recursive)
        throw new GitError("invalid-argument", `not removing ${quote(item.text)} recursively without -r`);
    }
    if (!options.force) await checkNoLoss(workspace, index, pathspec, options.cached);
    const [first] = options.dryRun || options.cached ? [] : removed;
    // Git gives up if the first file cannot be removed. After that it goes on, so that the index is not left behind.
    if (
      first &&
      index.stagesOf(first)[0]!.mode !== FileMode.gitlink &&
      (await workspace.lstat(first))?.kind === "directory"
    )
      throw new GitError("io", `cannot remove ${quote(first)}: it is a directory`);
    for (const path of options.dryRun ? [] : removed) {
      if (!options.cached) await removeFile(workspace, path);
      index.delete(path);
    }
    return removed;
  });
}
