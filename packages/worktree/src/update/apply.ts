import { checkpoint, isGitError, throwIfAborted } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { type FileStat, removeTree } from "@packwire/fs";
import { removeEmptyDirectories } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import { requireHeader } from "@packwire/store";
import type { FileVersion } from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import { describeCollision } from "../checkout/collisions.ts";
import { checkPath } from "../checkout/plan.ts";
import type { FileContent } from "../content.ts";
import type { Index } from "../staging/index-state.ts";
import { leadingDirectories } from "../staging/leading-directories.ts";
import type { Workspace } from "../workspace.ts";
import { Twins } from "./twins.ts";

/** A path that is to hold another version, or nothing. */
export interface FileUpdate {
  readonly path: string;
  readonly after?: FileVersion;
}

function forgetDirectories({ directories }: Workspace): void {
  directories.clear();
}

/** Removes a file, a link or an empty submodule, and then the directories that this empties. No link is followed. */
export async function removeFile(workspace: Workspace, path: string): Promise<void> {
  const { fs, root, options } = workspace;
  const stat = await workspace.lstat(path);
  if (stat?.kind === "directory") await removeEmptyDirectories(fs, [`${root}/${path}`]);
  else if (stat) await fs.unlink(`${root}/${path}`);
  else if (await workspace.findObstacle(path)) return;
  const kept = options.keepDirectory?.replace(/\/$/, "");
  const above = leadingDirectories(path);
  await removeEmptyDirectories(
    fs,
    above.slice(above.indexOf(kept ?? "") + 1).map((directory) => `${root}/${directory}`),
  );
  forgetDirectories(workspace);
}

/** Whatever is in the way is removed, and never written through. */
async function writeFile(
  workspace: Workspace,
  content: FileContent,
  file: FileVersion & { path: string },
): Promise<FileStat | undefined> {
  const { fs, root } = workspace;
  const target = `${root}/${file.path}`;
  for (
    let obstacle = await workspace.findObstacle(file.path);
    obstacle;
    obstacle = await workspace.findObstacle(file.path)
  ) {
    if (obstacle.stat) await fs.unlink(`${root}/${obstacle.path}`);
    await fs.mkdir(`${root}/${obstacle.path}`);
  }
  const old = await fs.lstat(target);
  if (old?.kind === "directory" && file.mode === FileMode.gitlink) return old;
  if (old) await removeTree(fs, target);
  // Where two names are one to the file system, what was just removed may be known under the other.
  if (old?.kind === "directory") forgetDirectories(workspace);
  await content.write(file, target);
  return fs.lstat(target);
}

/**
 * Says which tracked paths a file is about to take the place of, and makes their entries doubtful. False if it is not to
 * be written: as in a clone, a directory with tracked files comes before a file or a link.
 */
async function settleCollisions(
  workspace: Workspace,
  index: Index,
  twins: Twins,
  path: string,
): Promise<boolean> {
  const { onWarning } = workspace.options;
  const obstacle = await workspace.findObstacle(path);
  const directories = obstacle ? [] : await twins.directoriesAt(path);
  if (directories.length > 0) {
    onWarning?.(describeCollision(path, directories));
    return false;
  }
  const taken = obstacle?.path ?? path;
  for (const twin of await twins.at(taken)) {
    onWarning?.(describeCollision(twin.path, [taken]));
    if (!twin.stage) index.set({ ...twin, stat: undefined });
  }
  return true;
}

/** Makes the updates in the index, and then in the files, whatever those hold now. Everything is checked before anything is touched. */
export async function applyUpdates(
  workspace: Workspace,
  index: Index,
  updates: readonly FileUpdate[],
): Promise<void> {
  const { objects } = workspace.store;
  const { signal, onProgress } = workspace.options;
  const { sparse, ignoresStat } = workspace;
  const isMarked = (path: string): boolean => {
    const [entry] = index.stagesOf(path);
    return entry ? Boolean(entry.skipWorktree) : sparse?.includes(path) === false;
  };
  // Without a sparse checkout, the mark only keeps a file's changes from being noticed.
  const isSparse = (path: string): boolean => sparse !== undefined && isMarked(path);
  for (const { path, after } of updates) {
    const rule = after && (isSparse(path) ? workspace.indexNames : workspace.fileNames);
    checkPath(path, after?.mode ?? FileMode.file, rule);
  }
  const files = updates.flatMap(({ path, after }) => {
    if (!after) return [];
    const assumeValid = ignoresStat || (sameVersion(index.get(path), after) && index.get(path)!.assumeValid);
    return { path, mode: after.mode, id: after.id, skipWorktree: isMarked(path), assumeValid };
  });
  const written = files.filter(({ path }) => !isSparse(path));
  const blobs = written.filter(({ mode }) => mode !== FileMode.gitlink).map(({ id }) => id);
  await objects.prefetch?.(blobs);
  for (const id of blobs) await requireHeader(objects, id, "blob");

  const removed = updates.filter(
    ({ path, after }) => !after && !isSparse(path) && index.stagesOf(path).length > 0,
  );
  for (const { path, after } of updates) if (!after) index.delete(path);
  for (const file of files) index.set(file);
  const gone = new Set(removed.map(({ path }) => path));
  const content = await workspace.contentWith(
    async (path) =>
      (await workspace.attributesIn(index.get(path))) ??
      (gone.has(path) ? undefined : workspace.attributesOnDisk(path)),
  );
  await content.prefetch(written);
  // From here on an abort would leave the files half way between two commits, so it waits.
  throwIfAborted(signal);

  index.filesUpdated = true;
  const twins = workspace.folds ? new Twins(workspace, index) : undefined;
  // A file that goes may also be that of a path which stays.
  const due = new Map<string, DircacheEntry>(written.map((file) => [file.path, file]));
  for (const { path } of removed) {
    for (const twin of (await twins?.at(path)) ?? [])
      if (!twin.stage && !isSparse(twin.path) && !due.has(twin.path)) due.set(twin.path, twin);
  }
  for (const { path } of removed) {
    // As in git, a file that another program will not let go of stays, and is untracked from now on.
    await removeFile(workspace, path).catch((error) => {
      if (!isGitError(error, "io")) throw error;
      workspace.options.onWarning?.(error.message);
    });
  }
  for (const [done, file] of [...due.values()].entries()) {
    const isWritten = !twins || (await settleCollisions(workspace, index, twins, file.path));
    index.set({ ...file, stat: isWritten ? await writeFile(workspace, content, file) : undefined });
    onProgress?.({ phase: "checkout", done: done + 1, total: due.size });
    await checkpoint(undefined);
  }
}
