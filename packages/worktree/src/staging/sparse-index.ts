import type { Workspace } from "../workspace.ts";
import type { Index } from "./index-state.ts";

/** In a sparse checkout, a file that is there counts, whatever its entry says. */
export async function unskipPresentFiles(workspace: Workspace, index: Index): Promise<void> {
  if (!workspace.sparse || workspace.config.getBoolean("sparse.expectFilesOutsideOfPatterns")) return;
  for (const entry of index.entries.filter(({ skipWorktree }) => skipWorktree))
    if (await workspace.lstat(entry.path)) index.set({ ...entry, skipWorktree: false });
}
