import { GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { type Paths, Pathspec, walkChanges } from "@packwire/walk";
import { checkTreeSize, sameVersion } from "@packwire/walk/internal";
import { checkPath } from "../checkout/plan.ts";
import type { Index } from "../staging/index-state.ts";
import { buildIndexTree, compareWithTree } from "../staging/index-trees.ts";
import { leadingDirectories } from "../staging/leading-directories.ts";
import type { Workspace } from "../workspace.ts";
import { applyUpdates, type FileUpdate } from "./apply.ts";
import { checkNothingLost, listPaths, localChanges } from "./guard.ts";

// The two ways in which the index and the files get to another tree.

async function finish(workspace: Workspace, index: Index, updates: readonly FileUpdate[]): Promise<void> {
  await applyUpdates(workspace, index, updates);
  index.changed ||= index.resolved.size > 0;
  index.resolved.clear();
  await buildIndexTree(index, workspace.store.objects, false);
}

/** Makes what differs between two trees, and leaves every other local change as it is. Refuses if the two overlap. */
export async function carryOver(
  workspace: Workspace,
  index: Index,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
): Promise<void> {
  const {
    store: { objects },
    options,
  } = workspace;
  if (index.unmerged.length > 0)
    throw new GitError("conflict", `${listPaths(index.unmerged)} must be resolved first`);
  if (to) await checkTreeSize(objects, to, options);
  // With no index file nothing has been checked out yet, so nothing counts as deleted.
  const start = index.writtenAt === undefined ? undefined : from;
  const updates: FileUpdate[] = [];
  const staged: string[] = [];
  for await (const change of walkChanges(objects, start, to, { ...options, paths: undefined })) {
    const entry = index.get(change.path);
    if (entry && sameVersion(entry, change.after)) continue;
    if (sameVersion(entry, change.before) || (!entry && !change.after)) updates.push(change);
    else staged.push(change.path);
  }
  // A staged file cannot stay where the other tree has a directory, nor inside what it has as a file.
  const updated = new Set(updates.map(({ path }) => path));
  for (const { path } of updates.filter(({ path, after }) => after && !index.get(path))) {
    staged.push(
      ...[...leadingDirectories(path), ...index.under(path).map((entry) => entry.path)].filter(
        (other) => !updated.has(other) && index.get(other),
      ),
    );
  }
  if (staged.length > 0) throw localChanges(staged);
  await checkNothingLost(workspace, index, updates);
  await finish(workspace, index, updates);
}

/** What would make the index equal to a tree. */
export async function differencesFrom(
  workspace: Workspace,
  index: Index,
  tree: ObjectId | undefined,
  paths?: Paths,
): Promise<FileUpdate[]> {
  const changes = await compareWithTree(index, workspace.store.objects, tree, {
    ...workspace.options,
    paths,
  });
  const updates = new Map(changes.map(({ path, before }) => [path, { path, after: before }]));
  const pathspec = Pathspec.from(paths);
  for (const { path, intentToAdd } of index.entries)
    if (intentToAdd && !updates.has(path) && pathspec.matches(path))
      updates.set(path, { path, after: undefined });
  return [...updates.values()];
}

/** Makes the index equal to a tree. With `force` so are all the tracked files; without, unstaged changes stay, or refuse it. */
export async function replaceAll(
  workspace: Workspace,
  index: Index,
  tree: ObjectId | undefined,
  force: boolean,
): Promise<void> {
  if (tree) await checkTreeSize(workspace.store.objects, tree, workspace.options);
  const updates = await differencesFrom(workspace, index, tree);
  // A file that is marked skip-worktree has changes that no status showed, which not even force may lose.
  await checkNothingLost(
    workspace,
    index,
    force ? updates.filter(({ path }) => index.get(path)?.skipWorktree) : updates,
  );
  const updated = new Set(updates.map(({ path }) => path));
  for (const entry of force ? [...index.entries] : []) {
    if (
      !updated.has(entry.path) &&
      !entry.skipWorktree &&
      (await workspace.inspect(index, entry, true)).state !== "same"
    )
      updates.push({ path: entry.path, after: entry });
  }
  await finish(workspace, index, updates);
}

/** Makes the index equal to a tree at these paths, and touches no file. */
export async function stageTree(
  workspace: Workspace,
  index: Index,
  tree: ObjectId | undefined,
  paths?: Paths,
): Promise<void> {
  const updates = await differencesFrom(workspace, index, tree, paths);
  for (const { path, after } of updates) if (!after) index.delete(path);
  for (const { path, after } of updates) {
    if (!after) continue;
    checkPath(path, after.mode, workspace.indexNames);
    index.set({
      path,
      ...after,
      skipWorktree: index.get(path)?.skipWorktree ?? workspace.sparse?.includes(path) === false,
    });
    await workspace.inspect(index, index.get(path)!);
  }
  if (index.unmerged.length === 0) await buildIndexTree(index, workspace.store.objects, false);
}
