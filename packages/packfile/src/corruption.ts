import { GitError, isGitError } from "@packwire/bytes";

export function corruptPack(message: string): GitError {
  return new GitError("corrupt-pack", message);
}

export function wrongSize(declared: number, found: number | "more"): GitError {
  return corruptPack(`it declares ${declared} bytes, but inflates to ${found}`);
}

/** Adds to an error which entry it was about. Errors that are not about the data pass unchanged. */
export function inEntry(error: unknown, offset: number): unknown {
  if (!isGitError(error, "corrupt-pack", "corrupt-zlib", "corrupt-object", "limit-exceeded")) return error;
  const code = error.code === "corrupt-zlib" ? "corrupt-pack" : error.code;
  return new GitError(code, `pack entry at offset ${offset}: ${error.message}`, { cause: error });
}
