import { GitError, quote } from "@packwire/bytes";
import { resolveRevision } from "@packwire/graph";
import type { DirectoryStore } from "@packwire/store";
import { type FileVersion, type Paths, Pathspec, peel, walkChanges } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import { Index } from "../staging/index-state.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import { checkSubmodulesStay } from "../submodules.ts";
import { applyUpdates, type FileUpdate } from "../update/apply.ts";
import { stageTree } from "../update/move.ts";
import { noMatch } from "./add.ts";

export interface RestoreOptions extends WorkTreeOptions {
  /** A revision. Default: the index, or with `staged`, `HEAD`. */
  source?: string;
  /** Whether to restore the index. */
  staged?: boolean;
  /** Whether to restore the files. Default: unless `staged`. */
  worktree?: boolean;
  /** Removes nothing that the source lacks, as `git checkout <revision> -- <paths>` does. */
  overlay?: boolean;
  /** For an unmerged path: the version to write, or with `skip` none. Without it, such a path is an error. */
  unmerged?: "ours" | "theirs" | "skip";
}

function fromIndex(
  index: Index,
  pathspec: Pathspec,
  { unmerged, overlay }: RestoreOptions,
): Map<string, FileVersion | undefined> {
  const wanted = new Map<string, FileVersion | undefined>();
  for (const entry of index.entries.filter(
    ({ path, skipWorktree }) => !skipWorktree && pathspec.matches(path),
  )) {
    const { path } = entry;
    const version = !entry.stage
      ? entry
      : index.stagesOf(path).find(({ stage }) => stage === (unmerged === "ours" ? 2 : 3));
    if (entry.stage && unmerged === "skip") continue;
    if (entry.stage && (!unmerged || (!version && overlay)))
      throw new GitError(
        "conflict",
        `${quote(path)} ${unmerged ? `has no version of ${unmerged}` : "is unmerged"}`,
      );
    wanted.set(path, version);
  }
  return wanted;
}

/** As `git restore`. It overwrites local changes to the paths, which is its purpose. Returns how many files it wrote or removed. */
export async function restore(
  store: DirectoryStore,
  paths: Paths,
  options: RestoreOptions = {},
): Promise<number> {
  const { objects } = store;
  const { staged, worktree = !staged, source = staged ? "HEAD" : undefined } = options;
  const given = Pathspec.from(paths);
  if (given.items.length === 0) throw new GitError("invalid-argument", "no path was given to restore");
  const tree =
    source === undefined
      ? undefined
      : await peel(objects, await resolveRevision(store, source, { prefer: "tree" }), "tree");

  return editIndex(store, options, async (workspace, index) => {
    const pathspec = typedPaths(workspace, given);
    const tracked =
      options.overlay && tree
        ? []
        : index.entries.filter(({ path, skipWorktree }) => !skipWorktree && pathspec.matches(path));
    const stored = new Map<string, FileVersion | undefined>();
    for await (const { path, after } of walkChanges(objects, undefined, tree, {
      ...options,
      paths: pathspec,
    }))
      if (!index.get(path)?.skipWorktree || !sameVersion(index.get(path), after)) stored.set(path, after);
    const [unmatched] = pathspec.unmatched([...stored.keys(), ...tracked.map(({ path }) => path)]);
    if (unmatched) throw noMatch(unmatched);
    const conflicted = tree && tracked.find(({ path, stage }) => stage && !stored.has(path));
    if (conflicted && !options.unmerged)
      throw new GitError("conflict", `${quote(conflicted.path)} is unmerged`);
    if (!worktree)
      return stageTree(
        workspace,
        index,
        tree,
        options.overlay ? new Pathspec([...stored.keys()], { literal: true }) : pathspec,
      ).then(() => 0);

    await checkSubmodulesStay(workspace, index, "restore", tree, pathspec);
    const wanted = tree
      ? new Map([...tracked.map(({ path }) => [path, undefined] as const), ...stored])
      : fromIndex(index, pathspec, options);
    const updates: FileUpdate[] = [];
    for (const [path, after] of wanted) {
      const entry = index.get(path);
      if (
        !entry ||
        !sameVersion(entry, after) ||
        (await workspace.inspect(index, entry, true)).state !== "same"
      )
        updates.push({ path, after });
    }
    // To change only the files, the updates go through a copy of the index, which then lends its fresh stat data.
    const written = staged ? index : new Index({ entries: index.entries });
    // A file that is asked for by name is written, even outside a sparse checkout.
    for (const { path, after } of updates)
      if (after && (workspace.sparse || written.get(path)?.skipWorktree))
        written.set({ path, mode: after.mode, id: after.id });
    await applyUpdates(workspace, written, updates);
    index.filesUpdated = written.filesUpdated;
    for (const { path } of staged ? [] : updates) {
      const [entry, fresh] = [index.get(path), written.get(path)];
      if (entry && fresh && sameVersion(entry, fresh)) index.set({ ...entry, stat: fresh.stat });
    }
    return updates.length;
  });
}
