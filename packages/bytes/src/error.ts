import { escapeControls } from "./text.ts";

/** Why an operation failed. Codes are stable; messages are for people. */
export type GitErrorCode =
  | "aborted"
  | "already-exists"
  | "ambiguous"
  | "auth"
  | "busy"
  | "collision"
  | "conflict"
  | "corrupt-dircache"
  | "corrupt-object"
  | "corrupt-pack"
  | "corrupt-pack-index"
  | "corrupt-ref"
  | "corrupt-zlib"
  | "forbidden"
  | "fsck"
  | "http"
  | "invalid-argument"
  | "invalid-config"
  | "invalid-id"
  | "invalid-ref-name"
  | "invalid-refspec"
  | "invalid-url"
  | "io"
  | "limit-exceeded"
  | "local-changes"
  | "locked"
  | "missing-object"
  | "network"
  | "not-a-repository"
  | "not-fast-forward"
  | "not-found"
  | "nothing-to-commit"
  | "protocol"
  | "ref-conflict"
  | "remote"
  | "stale-ref"
  | "timeout"
  | "unknown-revision"
  | "unsafe-path"
  | "unsupported"
  | "wrong-type";

/** The one error that packwire throws. */
export class GitError extends Error {
  override readonly name = "GitError";
  readonly code: GitErrorCode;

  constructor(code: GitErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Whether `error` is a `GitError` and, if any codes are given, has one of them. */
export function isGitError(error: unknown, ...codes: GitErrorCode[]): error is GitError {
  return error instanceof GitError && (codes.length === 0 || codes.includes(error.code));
}

/** The error for a passed limit. It names the option that raises the limit. */
export function limitExceeded(what: string, option: string, limit: number): GitError {
  return new GitError("limit-exceeded", `${what} exceeds the limit ${option} (${limit})`);
}

const LONGEST_QUOTE = 300;

/** Puts outside text into a message: quoted, of bounded length, and without control characters. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text;
  return `'${escapeControls(shown)}'`;
}
