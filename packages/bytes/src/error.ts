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
  | "no-space"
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

/** Packages have versions of their own, so a program may hold several copies of this one. They share this mark. */
const MARK = /* @__PURE__ */ Symbol.for("packwire.GitError");

/** The one error that packwire throws. `instanceof` also recognises one from another copy of this package. */
export class GitError extends Error {
  override readonly name = "GitError";
  readonly code: GitErrorCode;

  constructor(code: GitErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  static {
    Object.defineProperty(GitError.prototype, MARK, { value: true });
    Object.defineProperty(GitError, Symbol.hasInstance, {
      // A subclass inherits this, and has only its own instances.
      value(this: typeof GitError, value: object): boolean {
        return this === GitError
          ? MARK in Object(value)
          : Object.prototype.isPrototypeOf.call(this.prototype, value);
      },
    });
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
