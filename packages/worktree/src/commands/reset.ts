import { GitError } from "@packwire/bytes";
import { resolveRevision } from "@packwire/graph";
import type { DirectoryStore } from "@packwire/store";
import { type Paths, Pathspec, peel } from "@packwire/walk";
import { readMergeHeads } from "../merge/state.ts";
import type { WorkTreeOptions } from "../options.ts";
import { abandonPendingCommit } from "../progress.ts";
import { editIndex } from "../staging/index-file.ts";
import { typedPaths } from "../staging/typed-paths.ts";
import { checkSubmodulesStay } from "../submodules.ts";
import { carryOver, replaceAll, stageTree } from "../update/move.ts";

export interface ResetOptions extends WorkTreeOptions {
  /** A revision. Default: `HEAD`. */
  to?: string;
  /**
   * What follows `HEAD`: with `soft` nothing, with `mixed` the index, with `hard` the tracked files too. `keep` and `merge`
   * are like `hard`, but keep unstaged changes and refuse to lose them. Default: `mixed`.
   */
  mode?: "soft" | "mixed" | "hard" | "merge" | "keep";
  /** Resets only these index entries, and leaves `HEAD` where it is. */
  paths?: Paths;
}

/** As `git reset`. */
export async function reset(store: DirectoryStore, options: ResetOptions = {}): Promise<void> {
  await moveTo(store, options);
  if (Pathspec.from(options.paths).isEmpty) await abandonPendingCommit(store, options);
}

/** All of a reset but ending what was in progress. */
export async function moveTo(store: DirectoryStore, options: ResetOptions): Promise<void> {
  const { objects, refs } = store;
  const { to = "HEAD", mode = "mixed" } = options;
  const paths = Pathspec.from(options.paths);
  if (!paths.isEmpty && mode !== "mixed")
    throw new GitError("invalid-argument", `a ${mode} reset cannot take paths`);
  const { id: head } = await refs.resolve("HEAD");
  const given =
    to === "HEAD" ? head : await resolveRevision(store, to, { prefer: paths.isEmpty ? "commit" : "tree" });
  const target = given && paths.isEmpty ? await peel(objects, given, "commit") : undefined;
  const tree = given && (await peel(objects, given, "tree"));

  if (mode !== "soft" || !store.bare) {
    await editIndex(store, options, async (workspace, index) => {
      if (
        (mode === "soft" || mode === "keep") &&
        (index.unmerged.length > 0 || (await readMergeHeads(store)).length > 0)
      ) {
        throw new GitError("busy", `cannot do a ${mode} reset in the middle of a merge`);
      }
      if (mode !== "soft" && mode !== "mixed") await checkSubmodulesStay(workspace, index, "reset", tree);
      if (mode === "keep") await carryOver(workspace, index, await workspace.headTree(), tree);
      if (mode === "hard" || mode === "merge") await replaceAll(workspace, index, tree, mode === "hard");
      else if (mode !== "soft") await stageTree(workspace, index, tree, typedPaths(workspace, paths));
    });
  }
  if (!paths.isEmpty) return;
  const action = options.env?.GIT_REFLOG_ACTION;
  if (target) {
    await refs.update([
      {
        name: "ORIG_HEAD",
        value: head ? { id: head } : null,
        message: `${action ?? "reset"}: updating ORIG_HEAD`,
      },
      {
        name: "HEAD",
        value: { id: target },
        expected: head ?? null,
        message: action ? `${action}: updating HEAD` : `reset: moving to ${to}`,
      },
    ]);
  }
}
