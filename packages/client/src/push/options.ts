import type { ObjectId } from "@packwire/oid";

import type { SendPackOptions } from "./send-pack.ts";

export interface PushToOptions extends SendPackOptions {
  /** Default: `remote.<name>.push`, or what `push.default` says. `:name` deletes. */
  refspecs?: readonly string[];
  /** Every branch. */
  all?: boolean;
  /** Every tag too. */
  tags?: boolean;
  /** Also the annotated tags that point into what is pushed. Default: `push.followTags`. */
  followTags?: boolean;
  /** Makes the remote's refs the same as these. Default: `remote.<name>.mirror`. */
  mirror?: boolean;
  /** Deletes the remote refs that a pattern covers, and that are not here. */
  prune?: boolean;
  force?: boolean;
  /** Forces only over the expected values. True expects each ref to be where its remote-tracking ref is. */
  forceWithLease?: boolean | readonly Lease[];
  /** A lease on a tracking ref holds only if the local branch has contained its commit. Default: `push.useForceIfIncludes`. */
  forceIfIncludes?: boolean;
  /** Sends nothing, and says what would happen. */
  dryRun?: boolean;
  /** Makes each pushed branch follow its destination. */
  setUpstream?: boolean;
  /** Sees the updates that are about to be sent, and throws to stop them. */
  beforePush?: (updates: readonly PushedRef[], url: string) => void | Promise<void>;
}

/** The value that a remote ref must have for it to be overwritten. Null if it must not exist. */
export interface Lease {
  /** Default: every ref that is pushed. */
  readonly ref?: string;
  /** Default: the value of its remote-tracking ref. */
  readonly expected?: ObjectId | null;
}

export type PushStatus =
  | "new"
  | "fast-forward"
  | "forced"
  | "deleted"
  | "up-to-date"
  /** By this side, so it was not sent. */
  | "rejected"
  | "remote-rejected";

/** What a push did with one ref. */
export interface PushedRef {
  /** Where it was pushed, without credentials. */
  readonly url: string;
  /** The local ref, or the revision as it was given. Undefined for a deletion. */
  readonly source: string | undefined;
  readonly destination: string;
  readonly oldId: ObjectId | undefined;
  readonly newId: ObjectId | undefined;
  readonly status: PushStatus;
  /** Why it was rejected. */
  readonly reason?: string;
}
