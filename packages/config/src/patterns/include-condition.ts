import { isAbsolute } from "../values.ts";
import { compileWildcard } from "./wildcard.ts";

/** What an include's path and condition are judged by. */
export interface IncludeContext {
  /** For `~/`. */
  home?: string;
  /** For `includeIf "gitdir:"`: the git directory's absolute path, in each spelling that should match. */
  gitDirs?: readonly string[];
  /** For `includeIf "worktree:"`. */
  workTree?: string;
  /** Follows links, for the patterns that start with `~/` or `./`. Undefined if there is no such file. */
  realpath?: (path: string) => Promise<string | undefined>;
  /** For `includeIf "onbranch:"`: the short name of the current branch. */
  branch?: string;
}

/** Whether the condition of an `includeIf` in the file `includer` holds. Until `remoteUrls` are known, `hasconfig:` does. */
export async function conditionHolds(
  condition: string,
  includer: string | undefined,
  remoteUrls: readonly string[] | undefined,
  { gitDirs = [], workTree, branch, home, realpath }: IncludeContext,
): Promise<boolean> {
  const [, kind, argument = ""] =
    /^((?:gitdir|worktree)(?:\/i)?|onbranch|hasconfig:remote\.\*\.url):(.*)$/s.exec(condition) ?? [];
  if (kind === undefined) return false;
  if (kind.startsWith("hasconfig"))
    return remoteUrls?.some(compileWildcard(argument, { pathname: true })) ?? true;
  let pattern = argument.endsWith("/") ? `${argument}**` : argument;
  if (kind === "onbranch")
    return branch !== undefined && compileWildcard(pattern, { pathname: true })(branch);
  const real = async (path: string): Promise<string> =>
    ((await realpath?.(path)) ?? path).replace(/[*?[\\]/g, "\\$&");
  if (pattern.startsWith("~/") && home !== undefined) pattern = (await real(home)) + pattern.slice(1);
  else if (pattern.startsWith("./")) {
    if (includer === undefined) return false;
    pattern = (await real(includer)).replace(/[^/]*$/, "") + pattern.slice(2);
  } else if (!isAbsolute(pattern)) pattern = `**/${pattern}`;
  const paths = kind.startsWith("gitdir") ? gitDirs : workTree === undefined ? [] : [workTree];
  return paths.some(compileWildcard(pattern, { pathname: true, ignoreCase: kind.endsWith("/i") }));
}
