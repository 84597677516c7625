// In a pattern of repositories or refs, `*` is anything, slashes included, as in a refspec.

import { GitError, quote } from "@packwire/bytes";
import { compileWildcard } from "@packwire/config";

/** For what gives a right: only this very spelling. */
export const compilePattern = (pattern: string): ((name: string) => boolean) => compileWildcard(pattern);

/** For what takes one away: also the spellings that a file system may take for the same name. */
export function compileLoosePattern(pattern: string): (name: string) => boolean {
  const fold = (text: string): string => text.normalize().toUpperCase().toLowerCase();
  const matches = compileWildcard(fold(pattern));
  return (name) => matches(fold(name));
}

/** A pattern of repositories as it may be typed, in the spelling of a request's `name`. */
export function repositoryPattern(typed: string): string {
  const pattern = typed.trim().replace(/^\/|(?:\/?\.git)+\/?$/gi, "");
  const fault = (text: string): GitError => new GitError("invalid-argument", `${quote(typed)} ${text}`);
  if (pattern.endsWith("/"))
    throw fault(`ends in a slash: for all that is below it, write ${quote(`${pattern}*`)}`);
  if (
    /^[!^]|\$$|[,:?[\]{}|\\\p{C}]/u.test(pattern) ||
    pattern.split("/").some((part) => /^\.{0,2}$/.test(part))
  )
    throw fault("is not one repository's name, or a pattern of them with '*'");
  return pattern;
}

/**
 * Whether a name leads into another repository's directory. The records of its linked work trees lie there, and each
 * opens as that repository.
 */
export const isInsideAnother = (name: string): boolean => /\.git\/|\/worktrees\/[^/]+$/i.test(name);
