import { GitError } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type Pathspec, walkChanges } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { noMatch } from "../commands/add.ts";
import { listPaths } from "../update/guard.ts";
import type { Workspace } from "../workspace.ts";
import { loadIndex } from "./index-file.ts";
import { Index } from "./index-state.ts";
import { stageFiles } from "./stage-files.ts";

// The index that a commit is made from need not be the one on disk, which stays as it is until the commit is made.

/** Lends an index as a file, for a hook or an editor. */
export async function lendIndex<Value>(
  { store, fs }: Workspace,
  index: Index,
  use: (path: string) => Promise<Value>,
): Promise<Value> {
  const path = `${store.gitDir}/next-index-${crypto.randomUUID()}`;
  const entries = index.entries.map((entry) => (index.isRacy(entry) ? { ...entry, stat: undefined } : entry));
  await writeNewFile(fs, path, new Index({ entries }).encode(store.hash));
  return use(path).finally(() => ifExists(fs.unlink(path)));
}

/** Lends an index, and takes over the changes that are made to it. */
export async function editThroughFile(
  workspace: Workspace,
  index: Index,
  edit: (path: string) => Promise<void>,
): Promise<void> {
  const edited = await lendIndex(workspace, index, async (path) => {
    await edit(path);
    return loadIndex(workspace.store, path);
  });
  for (const { path } of [...index.entries]) if (!edited.get(path)) index.delete(path);
  for (const entry of edited.entries) {
    const old = index.get(entry.path);
    if (!sameVersion(entry, old) || entry.intentToAdd !== Boolean(old?.intentToAdd))
      index.set({ ...entry, stat: undefined });
  }
}

/** Stages these paths, and returns a second index that has them, and all else as `HEAD` does. */
export async function stageOnly(workspace: Workspace, index: Index, pathspec: Pathspec): Promise<Index> {
  const entries: DircacheEntry[] = [];
  for await (const { path, after } of walkChanges(
    workspace.store.objects,
    undefined,
    await workspace.headTree(),
  ))
    entries.push({ path, ...after! });
  const known = [...new Set([...entries, ...index.entries].map(({ path }) => path))].filter((path) =>
    pathspec.matches(path),
  );
  const [unmatched] = pathspec.unmatched(known);
  if (unmatched) throw noMatch(unmatched);
  const staged = new Set(known.filter((path) => !index.get(path)?.skipWorktree));
  await stageFiles(workspace, index, [...staged]);
  const chosen = new Index({ entries: entries.filter(({ path }) => !staged.has(path)) });
  for (const entry of index.entries) if (staged.has(entry.path)) chosen.set(entry);
  return chosen;
}

export function checkResolved({ unmerged }: Index): void {
  if (unmerged.length > 0)
    throw new GitError("conflict", `cannot commit while ${listPaths(unmerged)} are unmerged`);
}
