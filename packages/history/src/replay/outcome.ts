import type { Conflict, MergeOptions } from "@packwire/diff";
import type { Signer } from "@packwire/graph";
import type { Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { IdentityOptions, ObjectReader } from "@packwire/store";

/** What every call that adds to a branch takes. The ways of merging default to the repository's `merge.*` settings. */
export interface ReplayOptions
  extends IdentityOptions,
    Pick<MergeOptions, "favor" | "renames" | "directoryRenames" | "algorithm" | "maxPaths" | "maxTreeDepth"> {
  /** The commit that the branch must be at. Default: wherever it is when the call starts. */
  expected?: ObjectId;
  /** Says what would happen, and stores and moves nothing. It needs no identity, and signs nothing. */
  preview?: boolean;
  /** Of a merge or a revert. What is left out comes from the environment, the configuration and the clock. */
  author?: Partial<Identity>;
  /** If only one of the two is given, it stands for both. */
  committer?: Partial<Identity>;
  /** False makes no signature, whatever `commit.gpgSign` says. */
  sign?: Signer | false;
  /** How many commits one call may replay. Default: 10,000. */
  maxCommits?: number;
  /** The bytes of new objects, which wait in memory until the branch moves. Default: 512 MiB. */
  maxPendingSize?: number;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

interface Outcome {
  /** Where the branch was. */
  readonly before: ObjectId;
  /** Reads what the outcome names, also after a preview or a conflict, which store nothing. It is not enumerable. */
  readonly objects: ObjectReader;
}

export interface Moved extends Outcome {
  readonly ok: true;
  readonly status: "up-to-date" | "fast-forward" | "committed";
  /** Where the branch is now, or in a preview would be. */
  readonly after: ObjectId;
  /** Those that were made, oldest first. */
  readonly commits: readonly ObjectId[];
}

export interface Stopped extends Outcome {
  readonly ok: false;
  /** `diverged` is a fast-forward that is not possible, and `empty` a commit that would change nothing. */
  readonly status: "conflict" | "diverged" | "empty";
  /** The one that could not be replayed. */
  readonly commit?: ObjectId;
  readonly conflicts: readonly Conflict[];
  /** What went wrong, for people. */
  readonly messages: readonly string[];
  /** After a merge with conflicts: its tree, with markers in the files. */
  readonly tree?: ObjectId;
}

/** Unless it is `ok`, the branch and the store are as they were. */
export type BranchOutcome = Moved | Stopped;
