import { GitError } from "@packwire/bytes";

/** The one id that a prefix matched, if any. */
export function soleMatch<Id extends string>(prefix: string, matches: readonly Id[]): Id | undefined {
  if (matches.length > 1)
    throw new GitError("ambiguous", `the prefix ${prefix} is ambiguous: ${matches.length} objects have it`);
  return matches[0];
}
