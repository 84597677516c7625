import { checkpoint, compareText } from "@packwire/bytes";
import type { DircacheEntry } from "@packwire/dircache";
import { ifExists } from "@packwire/fs/internal";
import { FileMode } from "@packwire/object";
import type { Paths } from "@packwire/walk";
import type { Index } from "./staging/index-state.ts";
import { typedPaths } from "./staging/typed-paths.ts";
import type { Workspace } from "./workspace.ts";

export interface UntrackedOptions {
  paths?: Paths;
  /** Gives a directory with nothing tracked in it as one name, with a slash. A repository always is. */
  collapse?: boolean;
  /** Whether to find the ignored files too. */
  ignored?: boolean;
}

export interface Untracked {
  readonly untracked: string[];
  readonly ignored: string[];
}

/** The files that the index does not have, in order. `start` limits the search to one directory, and then only its entries are needed. */
export async function findUntracked(
  workspace: Workspace,
  index: Pick<Index, "entries">,
  options: UntrackedOptions,
  start = "",
): Promise<Untracked> {
  const { fs, root, ignoreRules, fold } = workspace;
  const pathspec = typedPaths(workspace, options.paths);
  const files = new Map<string, DircacheEntry>();
  const directories = new Set<string>();
  let previous = "";
  for (const entry of index.entries) {
    const { path } = entry;
    files.set(fold(path), entry);
    const slash = path.lastIndexOf("/");
    if (slash < 0 || (slash === previous.length && path.startsWith(previous))) continue;
    previous = path.slice(0, slash);
    for (
      let outer = fold(previous);
      outer && !directories.has(outer);
      outer = outer.slice(0, Math.max(outer.lastIndexOf("/"), 0))
    )
      directories.add(outer);
  }
  const found: Untracked = { untracked: [], ignored: [] };

  /** With `firstOnly`, stops once it is known that the directory has an untracked file. */
  async function scan(directory: string, isIgnored: boolean, firstOnly: boolean): Promise<void> {
    const before = found.untracked.length;
    workspace.directories.add(directory);
    const entries = (await ifExists(fs.readdir(`${root}/${directory}`))) ?? [];
    ignoreRules.noteListing(directory, entries);
    for (const { name, kind } of entries) {
      const path = directory ? `${directory}/${name}` : name;
      const staged = files.get(fold(path));
      if (
        kind === "other" ||
        fold(name) === ".git" ||
        (kind === "directory"
          ? staged?.mode === FileMode.gitlink || !pathspec.mayMatchInside(path)
          : staged !== undefined || !pathspec.matches(path))
      )
        continue;
      const excluded = isIgnored || (await ignoreRules.excludes(path, kind === "directory"));
      if (excluded && !options.ignored) continue;
      if (kind !== "directory") found[excluded ? "ignored" : "untracked"].push(path);
      else if (directories.has(fold(path))) await scan(path, excluded, false);
      else await scanUntracked(path, excluded, firstOnly, staged?.path === path);
      if (firstOnly && found.untracked.length > before) return;
    }
    await checkpoint(workspace.options.signal);
  }

  async function scanUntracked(
    path: string,
    isIgnored: boolean,
    firstOnly: boolean,
    wasFile: boolean,
  ): Promise<void> {
    const isWhole = pathspec.matches(`${path}/`);
    if (await workspace.nestedRepository(path)) {
      if (isWhole && !wasFile) found[isIgnored ? "ignored" : "untracked"].push(`${path}/`);
      return;
    }
    const collapses = Boolean(options.collapse && isWhole);
    const [untracked, ignored] = [found.untracked.length, found.ignored.length];
    await scan(path, isIgnored, firstOnly || (collapses && !options.ignored));
    if (!collapses) return;
    const kind =
      found.untracked.splice(untracked).length > 0
        ? "untracked"
        : found.ignored.splice(ignored).length > 0 && "ignored";
    // Where a tracked file has become a directory, git shows only that the file has gone.
    if (kind && !wasFile) found[kind].push(`${path}/`);
  }

  await scan(start, start !== "" && (await ignoreRules.ignores(start, true)), false);
  return { untracked: found.untracked.sort(compareText), ignored: found.ignored.sort(compareText) };
}
