import type { Config } from "@packwire/config";
import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "@packwire/store";
import { findRule, parseRules } from "./ignore.ts";
import { withoutMark } from "./rule-files.ts";
import { type Index, leadingDirectories } from "./staging/index-state.ts";
import type { Workspace } from "./workspace.ts";

/** The paths that a sparse checkout has files for. */
export interface SparsePatterns {
  includes(path: string): boolean;
}

/** Undefined unless git has made the work tree sparse. A cone's patterns mean the same when they are read as any others. */
export async function readSparsePatterns(
  { fs, gitDir }: DirectoryStore,
  config: Config,
): Promise<SparsePatterns | undefined> {
  const content =
    config.getBoolean("core.sparseCheckout") &&
    (await ifExists(fs.readFile(`${gitDir}/info/sparse-checkout`)));
  if (!content) return undefined;
  const rules = parseRules(withoutMark(content), "", config.getBoolean("core.ignoreCase") ?? false);
  return {
    includes(path) {
      for (const candidate of [path, ...leadingDirectories(path).reverse()]) {
        const rule = findRule(rules, candidate, candidate !== path);
        if (rule) return !rule.negated;
      }
      return false;
    },
  };
}

/** In a sparse checkout, a file that is there counts, whatever its entry says. */
export async function unskipPresentFiles(workspace: Workspace, index: Index): Promise<void> {
  if (!workspace.sparse || workspace.config.getBoolean("sparse.expectFilesOutsideOfPatterns")) return;
  for (const entry of index.entries.filter(({ skipWorktree }) => skipWorktree))
    if (await workspace.lstat(entry.path)) index.set({ ...entry, skipWorktree: false });
}
