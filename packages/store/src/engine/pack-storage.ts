import type { RandomAccessSource } from "@packwire/bytes";

/** One file that never changes: a pack, followed by its index. */
export interface StoredPack {
  readonly name: string;
  /** Of the pack alone. */
  readonly size: number;
  readonly indexSize: number;
}

/** Somewhere that keeps one repository's packs, and a list of those that count. `createObjectStore` does the rest. */
export interface PackStorage {
  /** Those that count now. `content` saves reading a small one that is not among those `known`. */
  list(known: readonly string[]): Promise<(StoredPack & { readonly content?: Uint8Array })[]>;
  /** `offset` is a multiple of 1 MiB. Fails with `not-found` if the file has been removed. */
  read(name: string, offset: number, length: number): Promise<Uint8Array>;
  /** Stores a file durably, without listing it, and returns its name. */
  upload(content: RandomAccessSource, sizes: Omit<StoredPack, "name">): Promise<string>;
  /** Changes the list in one step. What is replaced has to stay readable for longer than any request takes. */
  publish(added: readonly StoredPack[], replaced: readonly string[]): Promise<void>;
  /** Removes uploads that were never published. */
  discard(names: readonly string[]): Promise<void>;
  /** Those that a fork lists too, which a repack leaves alone, since merging them would copy them. */
  listShared?(): Promise<string[]>;
  /** Lists packs here at once, and elsewhere with the next change of refs, or when the result is called. */
  publishWithRefs?(added: readonly StoredPack[]): () => Promise<void>;
}
