import { checkpoint, type GitError, isGitError } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { FileMode } from "@packwire/object";
import type { Pathspec } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { findSubmodule } from "../submodules.ts";
import type { Workspace } from "../workspace.ts";
import type { Index } from "./index-state.ts";
import { Spellings } from "./spellings.ts";

export interface Staged {
  readonly path: string;
  readonly action: "add" | "remove";
}

/** Loose objects are synced side by side, a few at a time. */
const BATCH = 16;

/** Stages what is now at each path: a file, or nothing. A new path takes the index's spelling. With `onError`, a path that fails is left as it is. */
export async function stageFiles(
  workspace: Workspace,
  index: Index,
  paths: readonly string[],
  store = true,
  onError?: (path: string, error: GitError) => void,
): Promise<Staged[]> {
  const staged: Staged[] = [];
  let spellings: Spellings | undefined;
  async function entryAt(path: string): Promise<DircacheEntry | undefined> {
    const stat = await workspace.lstat(path);
    const isPlainDirectory =
      stat?.kind === "directory" &&
      index.stagesOf(path).every(({ mode }) => mode !== FileMode.gitlink) &&
      !(await workspace.nestedRepository(path));
    return stat && !isPlainDirectory ? workspace.entryFor(index, path, stat, store) : undefined;
  }
  for (let start = 0; start < paths.length; start += BATCH) {
    const batch = paths.slice(start, start + BATCH);
    for (const [position, outcome] of (await Promise.allSettled(batch.map(entryAt))).entries()) {
      let path = batch[position]!;
      if (outcome.status === "rejected") {
        if (!onError || !isGitError(outcome.reason, "io", "invalid-argument", "unsafe-path"))
          throw outcome.reason;
        onError(path, outcome.reason);
        continue;
      }
      let entry = outcome.value;
      if (entry && workspace.folds && index.stagesOf(path).length === 0) {
        // The tracked paths come first, so a directory that has lost all its files no longer lends its spelling.
        spellings ??= new Spellings(index, workspace.fold);
        path = spellings.ofFile(path);
        entry = { ...entry, path };
        spellings.add(entry);
      }
      const old = index.get(path);
      if (!entry || !sameVersion(old, entry) || old?.intentToAdd)
        staged.push({ path, action: entry ? "add" : "remove" });
      if (entry) index.set(entry);
      else index.delete(path);
    }
    await checkpoint(workspace.options.signal);
  }
  return staged;
}

/** The tracked paths whose files are not what the index has, or that are unmerged. */
export async function findChanged(
  workspace: Workspace,
  index: Index,
  pathspec: Pathspec,
  { removals = true, force }: { removals?: boolean; force?: boolean } = {},
): Promise<string[]> {
  const paths = new Set<string>();
  for (const entry of index.entries.filter(
    (entry) => pathspec.matches(entry.path) && !workspace.isOutside(entry),
  )) {
    const { state } = await workspace.inspect(index, entry);
    const isSubmodule = entry.mode === FileMode.gitlink && !entry.stage && state === "modified";
    if (isSubmodule && !force && (await findSubmodule(workspace, entry.path))?.ignore === "all") continue;
    if (state === "missing" ? removals : state === "modified" || entry.stage) paths.add(entry.path);
  }
  return [...paths];
}
