import { GitError, quote } from "@packwire/bytes";
import { isValidRefName } from "@packwire/object";
import { checkRefName, isFullRefName } from "@packwire/refs";
import type { RefUpdate } from "./refs.ts";

/** Refs that each linked work tree has for itself, besides those like `HEAD`. */
const PER_WORK_TREE = ["refs/bisect/", "refs/worktree/", "refs/rewritten/"];

/** Whether all of a repository's work trees see the same ref under this name. */
export function isShared(name: string): boolean {
  return name.startsWith("refs/") && !PER_WORK_TREE.some((prefix) => name.startsWith(prefix));
}

/**
 * Reads `worktrees/<id>/HEAD` and `main-worktree/HEAD`, by which one work tree names another's own refs. `directory`
 * follows the common directory, and is empty for the main work tree.
 */
export function parseWorkTreeRef(name: string): { directory: string; name: string } | undefined {
  const [, linked, own] = /^(?:main-worktree|(worktrees\/[^/]+))\/(.*)$/s.exec(name) ?? [];
  if (own === undefined || isShared(own) || !isFullRefName(own) || !isValidRefName(name)) return undefined;
  return { directory: linked ? `/${linked}` : "", name: own };
}

/** As `checkRefName`, for a repository that can have several work trees. */
export function checkDirectoryRefName(name: string): void {
  if (!parseWorkTreeRef(name)) checkRefName(name);
}

/** Not always a valid name, but one that stays below `refs/` and is no lock, so that a stray file can be deleted. */
const DELETABLE = /^refs(?:\/(?!\.\.?(?:\/|$))[^/\\\p{Cc}]+)+(?<!\.lock)$/u;

/** Refuses a bad name, and a name that is given twice. */
export function checkUpdateNames(updates: readonly RefUpdate[], checkName: (name: string) => void): void {
  const seen = new Set<string>();
  for (const { name, value, expectedTarget } of updates) {
    if (value !== null || !DELETABLE.test(name)) checkName(name);
    if (value && "target" in value) checkRefName(value.target);
    if (expectedTarget !== undefined) checkRefName(expectedTarget);
    if (seen.size === seen.add(name).size)
      throw new GitError("invalid-argument", `multiple updates for ref ${quote(name)} not allowed`);
  }
}
