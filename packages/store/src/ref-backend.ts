import type { ObjectId } from "@packwire/oid";
import type { NameRange, ReflogEntry, RefValue } from "@packwire/refs";

export interface StoredRef {
  readonly name: string;
  readonly value: RefValue;
  /** For an annotated tag: the first object that it leads to which is not a tag. */
  readonly peeled?: ObjectId;
}

/** What one transaction does. */
export interface RefChanges {
  /** A null value deletes the ref. */
  readonly refs: (Omit<StoredRef, "value"> & {
    readonly value: RefValue | null;
    readonly oldId?: ObjectId;
  })[];
  /** The refs whose logs are emptied, before any entry is added. */
  readonly clearedLogs: string[];
  readonly logs: { readonly name: string; readonly entry: ReflogEntry }[];
}

/** All of a repository's refs, held against other writers. Each call is for many names, so that it can be one query. */
export interface RefLock {
  /** Those that exist. */
  read(names: readonly string[]): Promise<StoredRef[]>;
  /** Some ref that has one of these as its directory. */
  findBelow(names: readonly string[]): Promise<string | undefined>;
  /** Those that have a reflog. */
  withLogs(names: readonly string[]): Promise<string[]>;
  readLog(name: string): Promise<ReflogEntry[]>;
  /** Makes all of the changes or none. */
  commit(changes: RefChanges): Promise<void>;
  /** Called last, whether or not anything was committed. */
  release(): Promise<void>;
}

/** Somewhere that keeps refs and has transactions. `createRefStore` adds git's rules to it. */
export interface RefBackend extends Pick<RefLock, "read" | "readLog"> {
  /** Those whose names start with `prefix`, in byte order. */
  list(prefix: string): Promise<StoredRef[]>;
  /** Those in some ranges, which are in order and apart, a batch at a time. With this, a server need not hold them all. */
  scan?(ranges: readonly NameRange[]): AsyncIterable<readonly StoredRef[]>;
  lock(): Promise<RefLock>;
  compact(): Promise<void>;
}
