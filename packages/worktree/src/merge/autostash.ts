import { GitError, isGitError } from "@packwire/bytes";
import { mergeTrees } from "@packwire/diff";
import { shortenId } from "@packwire/graph";
import { storeCommit } from "@packwire/graph/internal";
import { subjectOf } from "@packwire/history/internal";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { currentIdentity, type DirectoryStore } from "@packwire/store";
import { Pathspec, readCommit, walkChanges } from "@packwire/walk";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { buildIndexTree } from "../staging/index-trees.ts";
import { findChanged, stageFiles } from "../staging/stage-files.ts";
import { carryOver, differencesFrom } from "../update/move.ts";
import type { Workspace } from "../workspace.ts";
import { checkOutMerge } from "./result.ts";
import { removeStateRef } from "./state.ts";
import { mergeSettings } from "./strategies.ts";

// A stash is a commit of the tracked files, whose parents are `HEAD` and a commit of the index. While a merge is under
// way this ref is all that holds one, so it goes only once the changes are back in the files, or in `refs/stash`.
const AUTOSTASH = "MERGE_AUTOSTASH";

/** The paths at which the index or a file is not as in `HEAD`. Submodules do not count. */
export async function findLocalChanges(workspace: Workspace, index: Index): Promise<string[]> {
  const staged = await differencesFrom(workspace, index, await workspace.headTree());
  const paths = new Set([
    ...staged.map(({ path }) => path),
    ...(await findChanged(workspace, index, new Pathspec())),
  ]);
  return [...paths].filter((path) => index.get(path)?.mode !== FileMode.gitlink);
}

/** Takes the local changes out of the way of a merge. False if there are none. */
export function createAutostash(store: DirectoryStore, options: WorkTreeOptions): Promise<boolean> {
  const { objects, refs } = store;
  return editIndex(store, options, async (workspace, index) => {
    const paths = await findLocalChanges(workspace, index);
    if (paths.length === 0) return false;
    if (index.entries.some(({ intentToAdd }) => intentToAdd))
      throw new GitError("local-changes", "cannot autostash a file that is only meant to be added");
    const { name, id: head } = await refs.resolve("HEAD");
    const last = await readCommit(objects, head!);
    const branch = name === "HEAD" ? "(no branch)" : name.replace(/^refs\/heads\//, "");
    const who = { fallbackIdentity: { name: "git stash", email: "git@stash" }, env: options.env };
    const author = currentIdentity("author", workspace.config, who);
    const committer = currentIdentity("committer", workspace.config, who);

    const staged = await storeCommit(objects, {
      tree: await buildIndexTree(index, objects, true, [last.tree]),
      parents: [head!],
      author,
      committer,
      message: `index on ${branch}: ${await shortenId(objects, head!)} ${subjectOf(last.message)}\n`,
    });
    await stageFiles(
      workspace,
      index,
      paths.filter((path) => !index.get(path)?.skipWorktree),
    );
    const tree = await buildIndexTree(index, objects, true, [last.tree]);
    const message = `On ${branch}: autostash`;
    const id = await storeCommit(objects, { tree, parents: [head!, staged], author, committer, message });
    await saveAutostash(store, options);
    await refs.update([{ name: AUTOSTASH, value: { id }, expected: null, noDeref: true }]);
    await carryOver(workspace, index, tree, last.tree);
    return true;
  });
}

/** Moves the autostash, if there is one, to the top of the stash. */
export async function saveAutostash(store: DirectoryStore, { onWarning }: WorkTreeOptions): Promise<void> {
  const { id } = await store.refs.resolve(AUTOSTASH);
  if (!id) return;
  await store.refs.update([{ name: "refs/stash", value: { id }, message: "autostash" }], {
    createReflog: true,
  });
  await removeStateRef(store, AUTOSTASH);
  onWarning?.(`your local changes are safe in the stash, as ${id}: "git stash pop" brings them back`);
}

/** As `git stash apply`, which leaves only new files staged. False if there are conflicts. */
async function applyStash(workspace: Workspace, index: Index, id: ObjectId): Promise<boolean> {
  const { objects } = workspace.store;
  const { parents } = await readCommit(objects, id);
  // A third parent holds untracked files, which no autostash has.
  if (parents.length !== 2) return false;
  const current = await buildIndexTree(index, objects, true, [await workspace.headTree()]);
  const result = await mergeTrees(objects, parents[0]!, current, id, {
    ...(await mergeSettings(workspace, index)),
    labels: { base: "Stash base", ours: "Updated upstream", theirs: "Stashed changes" },
  });
  await checkOutMerge(workspace, index, current, result);
  for await (const { path, before } of result.clean ? walkChanges(objects, current, result.tree) : [])
    if (before) index.set({ path, ...before, skipWorktree: index.get(path)?.skipWorktree });
  return result.clean;
}

/** Brings back the autostash, if there is one. Unless that goes cleanly, it is saved in the stash as well. */
export async function applyAutostash(store: DirectoryStore, options: WorkTreeOptions): Promise<void> {
  const { id } = await store.refs.resolve(AUTOSTASH);
  if (!id) return;
  const isApplied = await editIndex(store, options, (workspace, index) =>
    applyStash(workspace, index, id),
  ).catch((error) => (isGitError(error) ? false : Promise.reject(error)));
  if (isApplied) return void (await removeStateRef(store, AUTOSTASH));
  options.onWarning?.("applying the autostash resulted in conflicts");
  await saveAutostash(store, options);
}
