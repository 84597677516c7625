import type { MergeResult } from "@packwire/diff";
import type { ObjectId } from "@packwire/oid";
import type { Index } from "../staging/index-state.ts";
import { applyUpdates } from "../update/apply.ts";
import { carryOver } from "../update/move.ts";
import type { Workspace } from "../workspace.ts";

/** Takes the index and the files from a tree to the result of merging into it, with its conflicts as stages. `AUTO_MERGE` records it. */
export async function checkOutMerge(
  workspace: Workspace,
  index: Index,
  from: ObjectId,
  { tree, conflicts }: MergeResult,
  isRecorded = true,
): Promise<void> {
  await carryOver(workspace, index, from, tree);
  // A conflict needs a file to be resolved in, even outside a sparse checkout.
  const hidden = conflicts.flatMap(({ path }) => (index.get(path)?.skipWorktree ? index.get(path)! : []));
  for (const entry of hidden) index.set({ ...entry, skipWorktree: false });
  if (hidden.length > 0 && workspace.sparse)
    await applyUpdates(
      workspace,
      index,
      hidden.map((entry) => ({ path: entry.path, after: entry })),
    );
  for (const { path, base, ours, theirs } of conflicts) {
    index.set(
      ...[base, ours, theirs].flatMap((version, position) =>
        version ? { path, mode: version.mode, id: version.id, stage: position + 1 } : [],
      ),
    );
  }
  if (isRecorded)
    await workspace.store.refs.update([{ name: "AUTO_MERGE", value: { id: tree }, noDeref: true }]);
}
