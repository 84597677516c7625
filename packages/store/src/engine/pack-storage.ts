import type { RandomAccessSource } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";

/** One file that never changes: a pack, its index, and then whichever of the three others it has, in their order here. */
export interface StoredPack {
  readonly name: string;
  /** Of the pack alone. */
  readonly size: number;
  readonly indexSize: number;
  readonly bitmapSize?: number;
  /** Of a commit graph. */
  readonly graphSize?: number;
  /** Of the table of when each object arrived, which only a pack of unreachable objects has. */
  readonly timesSize?: number;
  /** When its newest object arrived, in seconds since 1970. */
  readonly time: number;
}

/** Keeps every object that the store has, or comes to have, from being lost to a prune. */
export interface PackHold {
  /** Fails if the hold has lapsed. */
  confirm(): Promise<void>;
  release(): Promise<void>;
}

/** What a replacement leaves out. */
export interface Pruning {
  readonly ids: readonly ObjectId[];
  /** Whether nothing needs them. No ref or pack may change between the start of this call and the replacement. */
  isSafe(): Promise<boolean>;
}

/** Somewhere that keeps one repository's packs, and a list of those that count. `createObjectStore` does the rest. */
export interface PackStorage {
  /** Each `read` starts at a multiple of this power of two. Default: 1. */
  readonly readUnit?: number;
  /**
   * Those that count now. `content` saves reading a small one that is not among those `known`. `isAfterMiss` says that an object
   * was not found in the last list.
   */
  list(
    known: readonly string[],
    isAfterMiss: boolean,
  ): Promise<(StoredPack & { readonly content?: Uint8Array })[]>;
  /** Fails with `not-found` if the file has been removed. */
  read(name: string, offset: number, length: number): Promise<Uint8Array>;
  /** Stores a file durably, without listing it, and returns its name. */
  upload(content: RandomAccessSource, description: Omit<StoredPack, "name">): Promise<string>;
  /** Adds to the list. */
  publish(added: readonly StoredPack[]): Promise<void>;
  /** Lists packs here at once, and elsewhere with the next change of refs, or when the result is called. */
  publishWithRefs?(added: readonly StoredPack[]): () => Promise<void>;
  /**
   * Changes the list in one step. It changes nothing, and gives false, if one of `replaced` is no longer listed or the
   * pruning is not safe. What is replaced has to stay readable for longer than any request takes.
   */
  replace(added: readonly StoredPack[], replaced: readonly string[], pruning?: Pruning): Promise<boolean>;
  /** Removes uploads that were never published. */
  discard(names: readonly string[]): Promise<void>;
  /** A writer calls this before it looks at any object. */
  hold(): Promise<PackHold>;
  /** Those that a fork lists too. Merging them would copy them. */
  listShared(): Promise<string[]>;
  /** Removes the files that have been unused for long enough. */
  sweep(): Promise<void>;
}
