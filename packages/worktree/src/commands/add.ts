import { compareText, GitError } from "@packwire/bytes";
import { checkpoint, quote } from "@packwire/bytes/internal";
import { sameKind } from "@packwire/diff/internal";
import type { DircacheEntry } from "@packwire/dircache";
import { type Paths, Pathspec, type PathspecItem, writeBlob } from "@packwire/graph";
import { sameVersion } from "@packwire/graph/internal";
import { FileMode } from "@packwire/object";
import type { DirectoryStore } from "@packwire/store";
import type { WorkTreeOptions } from "../options.ts";
import { checkPath } from "../plan.ts";
import { editIndex } from "../staging/index-file.ts";
import { type Index, leadingDirectories } from "../staging/index-state.ts";
import { findUntracked } from "../untracked.ts";
import { emptyBlobId, type Workspace } from "../workspace.ts";

export interface AddResult {
  readonly staged: readonly Staged[];
  /** The paths that were named, and left out because they are ignored. */
  readonly ignored: readonly string[];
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

export interface Staged {
  readonly path: string;
  readonly action: "add" | "remove";
}

/** Loose objects are synced side by side, a few at a time. */
const BATCH = 16;

/** Stages what is now at each path: a file, or nothing. */
export async function stageFiles(
  workspace: Workspace,
  index: Index,
  paths: readonly string[],
  store = true,
): Promise<Staged[]> {
  const staged: Staged[] = [];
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
    const pending = batch.map(entryAt);
    await Promise.allSettled(pending);
    for (const [position, entry] of (await Promise.all(pending)).entries()) {
      const path = batch[position]!;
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
  removals = true,
): Promise<string[]> {
  const paths = new Set<string>();
  for (const entry of index.entries.filter(({ path }) => pathspec.matches(path))) {
    const { state } = await workspace.inspect(index, entry);
    if (state === "missing" ? removals : state === "modified" || entry.stage) paths.add(entry.path);
  }
  return [...paths];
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
  for (const item of pathspec.items) {
    const path = item.path.replace(/\/$/, "");
    if (path === "") continue;
    if ((await workspace.findObstacle(item.path))?.stat?.kind === "symlink")
      throw new GitError("unsafe-path", `the pathspec ${quote(item.text)} is beyond a symbolic link`);
    const submodule = leadingDirectories(path).find(
      (directory) => index.get(directory)?.mode === FileMode.gitlink,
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
      const isTracked = kind !== "directory" && index.stagesOf(candidate).length > 0;
      if (!kind || isTracked || !(await workspace.ignoreRules.excludes(candidate, kind === "directory")))
        continue;
      ignored.add(candidate);
      break;
    }
  }
  return [...ignored];
}

/** As `git add`. With no paths it is `git add -A`. `ignored` lists what was named, and was left out because it is ignored. */
export function add(store: DirectoryStore, paths: Paths = [], options: AddOptions = {}): Promise<AddResult> {
  const pathspec = Pathspec.from(paths);
  return editIndex(store, options, async (workspace, index) => {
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
      : await findChanged(workspace, index, pathspec, options.removals);
    // The blobs that are there now must not decide how their files are converted.
    if (renormalize)
      for (const entry of matching())
        if (entry.mode !== FileMode.gitlink) index.set({ ...entry, id: emptyBlobId(store.hash) });
    const added = fresh.map((path) => path.replace(/\/$/, ""));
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
    );
    for (const path of options.intentToAdd ? added : []) {
      const mode = workspace.modeOf((await workspace.lstat(path))!, undefined);
      checkPath(path, mode);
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
    return { staged, ignored };
  });
}
