import { limitExceeded, quote } from "@packwire/bytes";
import {
  DEFAULT_MAX_FILE_SIZE,
  type PatchedFile,
  type PatchFailure,
  type PatchingOptions,
  type PatchTarget,
  patchFailure,
  readVersion,
} from "@packwire/diff/internal";
import { foldPath } from "@packwire/fs/internal";
import { canonicalMode, FileMode } from "@packwire/object";
import type { FilePatch } from "@packwire/text-diff";
import type { Index } from "../staging/index-state.ts";
import { isSameFile } from "../update/twins.ts";
import type { Workspace } from "../workspace.ts";
import { expectsCrlf } from "./whitespace.ts";

async function* filesOnDisk(workspace: Workspace, directory: string): AsyncIterable<string> {
  if ((await workspace.lstat(directory))?.kind !== "directory") return;
  for (const { name, kind } of await workspace.fs.readdir(`${workspace.root}/${directory}`)) {
    if (kind === "directory") yield* filesOnDisk(workspace, `${directory}/${name}`);
    else yield `${directory}/${name}`;
  }
}

/** The work tree alone. The index only says what the file system cannot, such as a mode. */
export function filesTarget(
  workspace: Workspace,
  index: Index,
  patches: readonly FilePatch[],
  options: PatchingOptions,
): PatchTarget {
  const leaving = new Map<string, string>();
  for (const { oldPath, newPath, copy } of patches)
    if (oldPath !== undefined && oldPath !== newPath && !copy) leaving.set(foldPath(oldPath), oldPath);
  const { maxFileSize = DEFAULT_MAX_FILE_SIZE } = options;
  async function read(path: string, patch: FilePatch): Promise<PatchedFile | PatchFailure> {
    const stat = await workspace.lstat(path);
    if (!stat) return patchFailure(path, "missing", "does not exist");
    const expected = patch.oldMode === undefined ? undefined : canonicalMode(patch.oldMode);
    if (stat.kind === "directory" && expected === FileMode.gitlink)
      return { mode: expected, content: new Uint8Array(0) };
    if (stat.kind !== "file" && stat.kind !== "symlink") return patchFailure(path, "type", "is not a file");
    if (stat.size > maxFileSize) throw limitExceeded(quote(path), "maxFileSize", maxFileSize);
    const files = await workspace.content(index);
    const { filter, encoding } = await files.converter.conversionFor(path);
    const isAsIs = stat.kind === "file" && !filter && !encoding && expectsCrlf(patch);
    return {
      mode: workspace.modeOf(stat, index.get(path)?.mode ?? expected),
      content: await (isAsIs ? workspace.fs.readFile(`${workspace.root}/${path}`) : files.read(path, stat)),
    };
  }
  return {
    read,
    ignoresCommits: true,
    async modeAt(path) {
      const stat = await workspace.lstat(path);
      if (stat?.kind === "directory") return FileMode.tree;
      // A file that is renamed to another spelling is not in its own way.
      const old = leaving.get(foldPath(path)) ?? path;
      if (old !== path && (await isSameFile(workspace, path, old))) return undefined;
      return stat && (stat.kind === "symlink" ? FileMode.symlink : FileMode.file);
    },
    async *filesUnder(directory, trackedOnly) {
      if (!trackedOnly) yield* filesOnDisk(workspace, directory);
    },
  };
}

/** The index. Unless it is `alone`, each file has to be as its entry says, and untracked ones are in the way. */
export function indexTarget(
  workspace: Workspace,
  index: Index,
  alone: boolean,
  patches: readonly FilePatch[],
  options: PatchingOptions,
): PatchTarget {
  const files = alone ? undefined : filesTarget(workspace, index, patches, options);
  return {
    isPlaceholder: (path) => alone && Boolean(index.get(path)?.intentToAdd),
    async modeAt(path) {
      const mode = index.stagesOf(path)[0]?.mode;
      return (
        mode ?? (await files?.modeAt(path)) ?? (index.under(path).length > 0 ? FileMode.tree : undefined)
      );
    },
    async *filesUnder(directory, trackedOnly) {
      yield* index.under(directory).map(({ path }) => path);
      yield* files?.filesUnder(directory, trackedOnly) ?? [];
    },
    async read(path) {
      const entry = index.get(path);
      if (!entry) return patchFailure(path, "missing", "does not exist in the index");
      if (!alone) {
        const { state } = await workspace.inspect(index, entry, true);
        const stat = await workspace.lstat(path);
        // A file that has been deleted is no loss, and a submodule may be at any commit.
        const fits = entry.mode === FileMode.gitlink ? stat?.kind === "directory" : state === "same";
        if (stat && !fits) return patchFailure(path, "content", "does not match the index");
      }
      return readVersion(workspace.store.objects, entry, path, options);
    },
  };
}
