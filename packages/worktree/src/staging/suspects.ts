import { checkpoint } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import type { Pathspec } from "@packwire/walk";
import type { Workspace } from "../workspace.ts";
import type { Index } from "./index-state.ts";

/** The entries whose stat data does not show at a glance that their files are unchanged. */
export async function findSuspects(
  workspace: Workspace,
  index: Index,
  pathspec: Pathspec,
): Promise<DircacheEntry[]> {
  const { directories } = workspace;
  const suspects: DircacheEntry[] = [];
  let count = 0;
  for (const entry of index.entries) {
    const { path } = entry;
    if (!pathspec.matches(path)) continue;
    const stat = await (directories.has(path.slice(0, Math.max(path.lastIndexOf("/"), 0)))
      ? workspace.lstatWithin(path)
      : workspace.lstat(path));
    if (entry.stage || !stat || !workspace.looksSame(index, entry, stat)) suspects.push(entry);
    if (++count % 1024 === 0) await checkpoint(workspace.options.signal);
  }
  return suspects;
}
