import type { FetchPackOptions } from "./pack-options.ts";

export interface FetchIntoOptions extends FetchPackOptions {
  /** In place of the remote's. Its tracking refs are still updated for what these fetch. */
  refspecs?: readonly string[];
  /** With `refspecs`: in place of the remote's, for the tracking refs. */
  refmap?: readonly string[];
  /** True fetches every tag, and false none. Default: `remote.<name>.tagOpt`, or those that point into the history. */
  tags?: boolean;
  /** Deletes the refs whose source has gone. Default: `remote.<name>.prune`, or `fetch.prune`. */
  prune?: boolean;
  /** Fetches every tag, and with `prune` prunes them too. Not with `refspecs`. */
  pruneTags?: boolean;
  /** As if every refspec had a `+`. */
  force?: boolean;
  /** Updates every ref or none. */
  atomic?: boolean;
  /** Fetches the objects, and changes no ref. */
  dryRun?: boolean;
  /** Fetches all the objects again, as after changing the filter. */
  refetch?: boolean;
  /** Allows a branch that is checked out to be updated. */
  updateHeadOk?: boolean;
  /** Stores the refs below `refs/prefetch/`, in place of where the refspecs say. */
  prefetch?: boolean;
  /** Makes the current branch follow the one that `refspecs` names. */
  setUpstream?: boolean;
  /** Revisions or ref patterns: the server hears only of what these reach. Default: the remote's setting of this name. */
  negotiationRestrict?: readonly string[];
  /** And of these in any case. Default: the remote's setting of this name. */
  negotiationInclude?: readonly string[];
  /** What reflog messages start with. Default: `fetch`. */
  reflogAction?: string;
}
