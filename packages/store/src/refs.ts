import type { GitError } from "@packwire/bytes";
import type { Identity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ReflogEntry, RefValue, ResolvedRef } from "@packwire/refs";
import type { ObjectReader } from "./objects.ts";

export interface Ref {
  readonly name: string;
  readonly id: ObjectId;
  /** For a symbolic ref: the last name in its chain. */
  readonly target?: string;
  /** When peeling was asked for, and `id` is an annotated tag: the first object it leads to that is not one. */
  readonly peeled?: ObjectId;
}

export interface RefUpdate {
  readonly name: string;
  /** Null deletes the ref. Without a value, the update only checks `expected`. */
  readonly value?: RefValue | null;
  /** The id that the ref must lead to now, or null if it must not exist. Otherwise the update fails as `stale-ref`. */
  readonly expected?: ObjectId | null;
  /** The ref must be symbolic, and name this one. Otherwise the update fails as `stale-ref`. */
  readonly expectedTarget?: string;
  /** Changes a symbolic ref itself, not the ref it leads to. Setting or expecting a `target` does so too. */
  readonly noDeref?: boolean;
  /** Follows symbolic refs even to set a `target`. */
  readonly deref?: boolean;
  /** For the reflog. A change of `target` is logged only if the new one leads to an id. */
  readonly message?: string;
}

export interface RefUpdateOptions {
  /** For the reflog. Default: from the environment and the configuration. */
  committer?: Identity;
  /** Starts a reflog even where `core.logAllRefUpdates` would not. */
  createReflog?: boolean;
  /** Adds nothing to any reflog. */
  skipReflog?: boolean;
  /** With this, an update that is stale, locked, in conflict or to a bad id is left out, and the others are made. */
  onRefused?: (update: RefUpdate, error: GitError) => void;
  /** Where to look for the new ids, if that is a quarantine that will be committed between `prepare` and `commit`. */
  objects?: ObjectReader;
}

/** Updates that are checked and locked, and wait only for the word. */
export interface RefTransaction {
  commit(): Promise<void>;
  /** Does nothing after `commit`, so it belongs in a `finally`. */
  abort(): Promise<void>;
}

/**
 * Hears of a transaction as git's `reference-transaction` hook does. From `prepared` on, the refs are locked, and
 * symbolic ones have been followed. False in `preparing` or `prepared` fails the transaction as `forbidden`.
 */
export type RefHook = (
  state: "preparing" | "prepared" | "committed" | "aborted",
  updates: readonly RefUpdate[],
) => boolean | Promise<boolean>;

export interface RefStore {
  /** Whether transactions take no lock, and are better made side by side than in turn. */
  readonly isLockFree?: boolean;
  /** What the ref itself holds. */
  read(name: string): Promise<RefValue | undefined>;
  /** Follows symbolic refs. */
  resolve(name: string): Promise<ResolvedRef>;
  /** The refs under `refs/` that start with `prefix` and lead to an id, in byte order. */
  list(options?: { prefix?: string; peel?: boolean }): Promise<Ref[]>;
  /** Makes all of the updates, or none if one is refused. A new id must be in the store, and a commit for a branch. */
  update(updates: readonly RefUpdate[], options?: RefUpdateOptions): Promise<void>;
  /** The first half of `update`. */
  prepare(updates: readonly RefUpdate[], options?: RefUpdateOptions): Promise<RefTransaction>;
  /** Fills a store that has no refs yet, in one step and with no reflogs, as a clone does. */
  initialize(refs: readonly Pick<Ref, "name" | "id">[]): Promise<void>;
  /** Rewrites how the refs are stored, so that they are quick to read. No ref changes. */
  compact(): Promise<void>;
  /** Oldest first. Empty if the ref has no reflog. */
  readLog(name: string): Promise<ReflogEntry[]>;
  /** The names that have a reflog, whether or not their refs still exist. */
  listLogs?(): Promise<string[]>;
  /** Replaces a ref's reflog, under the ref's lock, with what `edit` makes of it. */
  editLog(name: string, edit: (entries: ReflogEntry[]) => readonly ReflogEntry[]): Promise<void>;
}
