import { type ByteStream, GitError, isGitError } from "@packwire/bytes";

/** One member of an archive, under the name that the archive gives it. */
export type ArchiveEntry = { readonly name: string } & (
  | {
      readonly kind: "file" | "executable" | "symlink";
      readonly size: number;
      /** Has to be read to its end before the next entry is asked for. A link's is its target. */
      readonly content: ByteStream;
    }
  | { readonly kind: "hard-link"; readonly target: string }
  | { readonly kind: "directory" | "special" }
);

export interface ArchiveLimits {
  /** Files, links and directories in one archive. A name counts once more for each 256 characters. Default: 1 million. */
  maxEntries?: number;
  /** Bytes that one archive unpacks to. Default: 16 GiB. */
  maxUnpackedSize?: number;
}

export function damaged(why: string, cause?: unknown): GitError {
  return new GitError("corrupt-object", `the archive is damaged: ${why}`, { cause });
}

/** What a library threw, as our error. */
export function asDamage(error: unknown): GitError {
  return isGitError(error) ? error : damaged(error instanceof Error ? error.message : String(error), error);
}
