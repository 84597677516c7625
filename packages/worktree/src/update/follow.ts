import { GitError } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { peel } from "@packwire/walk";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import { compareWithTree } from "../staging/index-trees.ts";
import { carryOver } from "./move.ts";

/**
 * Takes the index and the files to a commit that their branch is about to be moved to, and leaves `HEAD` alone. Fails with
 * `local-changes` if anything but a submodule has changed, or an untracked file is in the way.
 */
export function followBranch(
  store: DirectoryStore,
  commit: ObjectId,
  options: WorkTreeOptions,
): Promise<void> {
  return editIndex(store, options, async (workspace, index) => {
    for (const entry of [...index.entries]) {
      if (
        entry.stage ||
        (entry.mode !== FileMode.gitlink && (await workspace.inspect(index, entry)).state !== "same")
      )
        throw new GitError("local-changes", "Working directory has unstaged changes");
    }
    const head = await workspace.headTree();
    const staged = await compareWithTree(index, store.objects, head, options);
    if (
      staged.some(({ before, after }) =>
        [before, after].some((side) => side && side.mode !== FileMode.gitlink),
      )
    )
      throw new GitError("local-changes", "Working directory has staged changes");
    await carryOver(workspace, index, head, await peel(store.objects, commit, "tree"));
  });
}
