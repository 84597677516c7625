import { GitError, isGitError, quote } from "@packwire/bytes";

/** Adds to an error about damaged data which file it is in. */
export function inFile(error: unknown, path: string): unknown {
  if (!isGitError(error) || !/^corrupt-|^limit-/.test(error.code) || error.message.startsWith(quote(path)))
    return error;
  const code = error.code === "corrupt-zlib" ? "corrupt-object" : error.code;
  return new GitError(code, `${quote(path)}: ${error.message}`, { cause: error });
}
