import { compareText, GitError, quote } from "@packwire/bytes";
import { sameKind } from "@packwire/diff/internal";
import type { DircacheEntry } from "@packwire/dircache";
import { writeBlob } from "@packwire/graph";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import { type Paths, Pathspec, type PathspecItem } from "@packwire/walk";
import { checkPath } from "../checkout/plan.ts";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { leadingDirectories } from "../staging/leading-directories.ts";
import { Spellings } from "../staging/spellings.ts";
import { findChanged, type Staged, stageFiles } from "../staging/stage-files.ts";
import { typedPathsOnDisk } from "../staging/typed-paths.ts";
import { findUntracked } from "../untracked.ts";
import { emptyBlobId, type Workspace } from "../workspace.ts";

export interface AddResult {
  readonly staged: readonly Staged[];
  /** The paths that were named, and left out because they are ignored. */
  readonly ignored: readonly string[];
  /** Present if paths were left out as being outside a sparse checkout, or under `add.ignoreErrors` as unreadable. */
  readonly refused?: readonly string[];
}

export interface AddOptions extends WorkTreeOptions {
  /** Only what is already tracked. */
  update?: boolean;
  /** Whether a file that has gone is removed from the index. Default: true. */
  removals?: boolean;
  /** Adds ignored files too. */
  force?: boolean;
  /** Records only that new files will be added. */
  intentToAdd?: boolean;
  /** Stores every tracked file afresh, as after a change of the line-ending settings. */
  renormalize?: boolean;
  /** Stages the files as executable, or as not, whatever they are. */
  executable?: boolean;
  dryRun?: boolean;
}

export function noMatch({ text }: PathspecItem): GitError {
  return new GitError("not-found", `the pathspec ${quote(text)} did not match any files`);
}

/** The ignored paths that were asked for by name. Fails for a pathspec that names nothing at all. */
async function checkNamed(
  workspace: Workspace,
  index: Index,
  pathspec: Pathspec,
  untracked: readonly string[],
  { update, force }: AddOptions,
): Promise<string[]> {
  const ignored = new Set<string>();
  const unmatched = pathspec.unmatched([...index.entries.map(({ path }) => path), ...untracked]);
  const spellings = workspace.folds && !pathspec.isEmpty ? new Spellings(index, workspace.fold) : undefined;
  const stagesOf = (path: string): readonly DircacheEntry[] => spellings?.at(path) ?? index.stagesOf(path);
  for (const item of pathspec.items) {
    const path = item.path.replace(/\/$/, "");
    if (path === "") continue;
    if ((await workspace.findObstacle(item.path))?.stat?.kind === "symlink")
      throw new GitError("unsafe-path", `the pathspec ${quote(item.text)} is beyond a symbolic link`);
    const submodule = leadingDirectories(path).find(
      (directory) => stagesOf(directory)[0]?.mode === FileMode.gitlink,
    );
    if (submodule)
      throw new GitError(
        "invalid-argument",
        `the pathspec ${quote(item.text)} is in the submodule ${quote(submodule)}`,
      );
    const stat = await workspace.lstat(item.path);
    if (!stat && unmatched.includes(item)) throw noMatch(item);
    for (const candidate of update || force ? [] : [...leadingDirectories(path), path]) {
      const kind = (await workspace.lstat(candidate))?.kind;
      const isTracked = kind !== "directory" && stagesOf(candidate).length > 0;
      if (!kind || isTracked || !(await workspace.ignoreRules.excludes(candidate, kind === "directory")))
        continue;
      ignored.add(candidate);
      break;
    }
  }
  return [...ignored];
}

/** The new files that are outside a sparse checkout, and the pathspecs that name nothing but what is. */
function findOutside(
  workspace: Workspace,
  index: Index,
  pathspec: Pathspec,
  fresh: readonly string[],
): string[] {
  const hidden = index.entries.filter((entry) => workspace.isOutside(entry));
  const named = pathspec.items.filter((item) => hidden.some(({ path }) => item.match(path)));
  const inside =
    named.length > 0
      ? index.entries.filter((entry) => !workspace.isOutside(entry)).map(({ path }) => path)
      : [];
  return [
    ...named
      .filter((item) => ![...inside, ...fresh].some((path) => item.match(path)))
      .map(({ text }) => text),
    ...fresh.filter((path) => workspace.isOutside({ path })),
  ];
}

/** As `git add`. Without `paths` it is `git add -A`, and with an empty list it stages nothing. `ignored` lists what was named, and was left out because it is ignored. */
export function add(store: DirectoryStore, paths?: Paths, options: AddOptions = {}): Promise<AddResult> {
  const given = Pathspec.from(paths);
  return editIndex(store, options, async (workspace, index) => {
    const pathspec = await typedPathsOnDisk(workspace, index, given);
    const { update, renormalize, force, dryRun, executable } = options;
    const found =
      update || renormalize
        ? { untracked: [], ignored: [] }
        : await findUntracked(workspace, index, { paths: pathspec, ignored: force });
    const fresh = [...found.untracked, ...found.ignored].sort(compareText);
    const ignored = await checkNamed(workspace, index, pathspec, fresh, options);
    const matching = (): DircacheEntry[] =>
      index.entries.filter(
        ({ path, stage, skipWorktree }) => !stage && !skipWorktree && pathspec.matches(path),
      );

    let tracked = renormalize
      ? matching().map(({ path }) => path)
      : await findChanged(workspace, index, pathspec, options);
    // The blobs that are there now must not decide how their files are converted.
    if (renormalize)
      for (const entry of matching())
        if (entry.mode !== FileMode.gitlink) index.set({ ...entry, id: emptyBlobId(store.hash) });
    const refused = new Set(findOutside(workspace, index, pathspec, fresh));
    const added = fresh.filter((path) => !refused.has(path)).map((path) => path.replace(/\/$/, ""));
    for (const path of refused)
      options.onWarning?.(`${quote(path)} is marked skip-worktree, or is outside the sparse checkout`);
    function passOver(path: string, { message }: GitError): void {
      refused.add(path);
      options.onWarning?.(message);
    }
    const ignoresErrors =
      workspace.config.getBoolean("add.ignoreErrors") ?? workspace.config.getBoolean("add.ignore-errors");
    if (options.intentToAdd) {
      const present = await Promise.all(tracked.map(async (path) => (await workspace.lstat(path))?.kind));
      tracked = tracked.filter(
        (_, position) => present[position] === undefined || present[position] === "directory",
      );
    }
    const staged = await stageFiles(
      workspace,
      index,
      options.intentToAdd ? tracked : [...tracked, ...added],
      !dryRun,
      ignoresErrors ? passOver : undefined,
    );
    const spellings =
      options.intentToAdd && workspace.folds ? new Spellings(index, workspace.fold) : undefined;
    for (const listed of options.intentToAdd ? added : []) {
      const mode = workspace.modeOf((await workspace.lstat(listed))!, undefined);
      const path = spellings?.ofFile(listed) ?? listed;
      checkPath(path, mode, workspace.indexNames);
      index.set({
        path,
        mode,
        id: dryRun ? emptyBlobId(store.hash) : await writeBlob(store.objects, ""),
        intentToAdd: true,
      });
      staged.push({ path, action: "add" });
    }
    for (const entry of executable === undefined ? [] : matching()) {
      if (sameKind(entry.mode, FileMode.file))
        index.set({ ...entry, mode: executable ? FileMode.executable : FileMode.file });
    }
    if (dryRun) index.changed = false;
    return { staged, ignored, ...(refused.size > 0 && { refused: [...refused] }) };
  });
}
