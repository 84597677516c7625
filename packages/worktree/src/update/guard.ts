import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import type { Index } from "../staging/index-state.ts";
import { findUntracked } from "../untracked.ts";
import type { Workspace } from "../workspace.ts";
import type { FileUpdate } from "./apply.ts";
import { Twins } from "./twins.ts";

const MOST_NAMED = 10;

/** Paths for a message. */
export function listPaths(paths: readonly string[]): string {
  const more = paths.length - MOST_NAMED;
  return paths.slice(0, MOST_NAMED).map(quote).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export function localChanges(paths: readonly string[]): GitError {
  return new GitError("local-changes", `your local changes to ${listPaths(paths)} would be overwritten`);
}

/**
 * Fails with `local-changes` if the updates would lose a modified or an untracked file. As in git, an ignored file that
 * is in the way, and a tracked one that has been deleted, are no loss.
 */
export async function checkNothingLost(
  workspace: Workspace,
  index: Index,
  updates: readonly FileUpdate[],
): Promise<void> {
  const { fs, root, ignoreRules } = workspace;
  const removed = new Set(updates.flatMap(({ path, after }) => (after ? [] : path)));
  const twins = new Twins(workspace, index);
  const [modified, untracked] = [new Set<string>(), new Set<string>()];

  async function checkTracked(entry: DircacheEntry): Promise<void> {
    const { path } = entry;
    if (entry.stage || entry.mode === FileMode.gitlink) return;
    const { state } = await workspace.inspect(index, entry, true);
    const obstacle = state === "missing" && (await workspace.findObstacle(path));
    const isReplaced =
      state === "missing" &&
      (obstacle
        ? obstacle.stat && (await fs.stat(`${root}/${obstacle.path}`))?.kind === "file"
        : await workspace.lstat(path));
    if (state === "modified" || isReplaced) modified.add(path);
  }

  async function checkVacant({ path, after }: FileUpdate): Promise<void> {
    const { path: taken, stat } = (await workspace.findObstacle(path)) ?? {
      path,
      stat: await workspace.lstat(path),
    };
    if (!stat || (removed.has(taken) && index.stagesOf(taken).length > 0)) return;
    // What is there may be tracked under another spelling.
    const owners = await twins.at(taken);
    for (const entry of owners) await checkTracked(entry);
    if (owners.length > 0 && stat.kind !== "directory") return;
    if (owners.length === 0 && (await ignoreRules.ignores(taken, stat.kind === "directory"))) return;
    if (stat.kind !== "directory") return void untracked.add(taken);
    if (after?.mode === FileMode.gitlink && index.under(path).length === 0) return;
    const entries: DircacheEntry[] = [];
    for (const directory of [path, ...(await twins.directoriesAt(path))]) {
      for (const entry of index.under(directory)) {
        await checkTracked(entry);
        entries.push({ ...entry, path: path + entry.path.slice(directory.length) });
      }
    }
    if (
      (await workspace.nestedRepository(path)) ||
      (await findUntracked(workspace, { entries }, {}, path)).untracked.length > 0
    )
      untracked.add(`${path}/`);
  }

  for (const update of updates) {
    const [entry] = index.stagesOf(update.path);
    await (entry ? checkTracked(entry) : checkVacant(update));
    // What is in a submodule is not in this index, and would go with its directory.
    const replacesSubmodule =
      entry?.mode === FileMode.gitlink && update.after && update.after.mode !== FileMode.gitlink;
    if (
      replacesSubmodule &&
      workspace.canHold(update.path) &&
      (await ifExists(fs.readdir(`${root}/${update.path}`)))?.length
    )
      untracked.add(`${update.path}/`);
    await checkpoint(workspace.options.signal);
  }
  if (modified.size > 0) throw localChanges([...modified]);
  if (untracked.size > 0)
    throw new GitError(
      "local-changes",
      `the untracked ${listPaths([...untracked])} would be overwritten or removed`,
    );
}
