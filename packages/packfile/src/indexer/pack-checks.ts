import type { FsckOptions } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";

/**
 * Checks on each commit, tree and tag, made while the indexer has it in memory anyway. With any of them, a cycle of
 * deltas is refused even if another copy of one of its objects resolves it.
 */
export interface PackChecks {
  /** Finds the objects that the pack needs but does not hold, and refuses a link to an object of the wrong type. */
  links?: boolean;
  /** Commits whose parents are not needed. */
  shallow?: readonly ObjectId[];
  /** Runs `checkObject`, and refuses an object that the pack holds twice. An error fails with code `fsck`. */
  fsck?: FsckOptions;
}
