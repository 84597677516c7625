import { escapeControls, GitError, isGitError } from "@packwire/bytes";
import { HookTimeout } from "./hooks/clock.ts";
import type { Verdict } from "./options.ts";

/** The system's, PostgreSQL's `disk_full`, and those of SQLite and of browsers. Node 20 has only a number for `EDQUOT`. */
const NO_SPACE = /^(?:ENOSPC|EDQUOT|Unknown system error -(?:122|69)|53100|SQLITE_FULL|QuotaExceededError)$/;

function isCausedBy(codes: RegExp, error: unknown, depth = 0): boolean {
  if (typeof error !== "object" || error === null || depth > 8) return false;
  const { code, name, cause } = error as { code?: unknown; name?: unknown; cause?: unknown };
  return codes.test(String(code)) || codes.test(String(name)) || isCausedBy(codes, cause, depth + 1);
}

export const isOutOfSpace = (error: unknown): boolean => isCausedBy(NO_SPACE, error);

/** An error as a client may see it. One that could say something of the server's own files or code says nothing. */
export function publicError(error: unknown): GitError {
  if (error instanceof HookTimeout) return new GitError("busy", error.message, { cause: error });
  if (isOutOfSpace(error))
    return new GitError("no-space", "the server has run out of disk space", { cause: error });
  if (isCausedBy(/^ENAMETOOLONG$/, error))
    return new GitError("invalid-argument", "the name is too long for the server's file system", {
      cause: error,
    });
  if (isGitError(error, "locked"))
    return new GitError("locked", "another process holds the lock", { cause: error });
  // These quote what the client sent, which may look like a path and is no secret from it.
  const isEcho = isGitError(error) && /^(?:protocol|invalid-(?:argument|id|ref-name))$/.test(error.code);
  const isPrivate =
    !isGitError(error) ||
    /^(?:io|invalid-config|not-a-repository)$/.test(error.code) ||
    (!isEcho && /'(?:[a-z]:)?\//i.test(error.message));
  return isPrivate ? new GitError("io", "internal server error", { cause: error }) : error;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Text from a hook or an error, as one line of a report. */
export function asReason(text: string): string {
  return escapeControls(text.trim().replace(/\s+/g, " ").slice(0, 1000)) || "declined";
}

/** Why a hook refused, if it did. `usual` stands for a plain `false`. */
export function reasonOf(verdict: Verdict, usual: string): string | undefined {
  return verdict === false ? usual : typeof verdict === "string" ? asReason(verdict) : undefined;
}
