import type { ByteInput, ByteStream, OperationOptions } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId, ObjectType } from "@packwire/oid";
import type { CommitGraph, PackBitmap } from "@packwire/pack-index";
import type { Allocate, BorrowedPacks, IndexedPack, IndexPackOptions } from "@packwire/packfile";

/**
 * Reads with no waiting, by the raw id at `bytes[at]`, so that a walk makes no promise or string for each object. False and
 * undefined say only that the `ObjectReader` has to be asked.
 */
export interface ObjectsAtHand {
  has(bytes: Uint8Array, at: number): boolean;
  /** The content is on loan: it must not be changed, and is good only until the next read from any store. */
  read(bytes: Uint8Array, at: number): RawObject | undefined;
  readHeader(bytes: Uint8Array, at: number): ObjectHeader | undefined;
}

/** What is returned belongs to the caller. */
export interface ObjectReader {
  readonly hash: HashAlgorithm;
  /** `core.maxTreeDepth`, for a walk that is given no limit of its own. */
  readonly maxTreeDepth?: number;
  readonly atHand?: ObjectsAtHand;
  has(id: ObjectId): Promise<boolean>;
  /** A store may use `allocate` for the content, and need not. */
  read(id: ObjectId, allocate?: Allocate): Promise<RawObject | undefined>;
  /** The type and size, without reading the content. */
  readHeader(id: ObjectId): Promise<ObjectHeader | undefined>;
  /** The content, in constant memory unless it is stored as a delta. Fails with `missing-object`. */
  stream(id: ObjectId): ByteStream;
  /** The ids that start with four or more hex digits, in order. With `quick`, it may miss the last second's new objects. */
  findByPrefix(prefix: string, options?: { quick?: boolean }): Promise<ObjectId[]>;
  /** Every id once, in order. */
  list(options?: { type?: ObjectType }): AsyncIterable<ObjectId>;
  /** Roughly how many objects there are, at little cost. */
  estimateCount(): Promise<number>;
  /** The packs that objects are stored in, if there are any, for a pack writer to copy entries from. */
  borrowPacks?(): Promise<BorrowedPacks>;
  /** What makes walks quicker, if the store has them. A commit graph may list commits that have since been pruned. */
  commitGraph?(): Promise<CommitGraph | undefined>;
  bitmap?(): Promise<PackBitmap | undefined>;
  /** Says that these are about to be read, so that a partial clone can fetch those it lacks in one request. */
  prefetch?(ids: readonly ObjectId[]): Promise<void>;
}

/** An object is on disk by the time that its id is returned. Its content is not checked. */
export interface ObjectWriter {
  write(object: RawObject): Promise<ObjectId>;
  /** For content of any length, which must be `header.size`. */
  writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options?: { signal?: AbortSignal },
  ): Promise<ObjectId>;
}

export interface ObjectStore extends ObjectReader, ObjectWriter {
  quarantine(): Promise<Quarantine>;
  /** The bytes that its own objects take up, with their indexes. What a fork shares counts for both. */
  storedSize?(): Promise<number>;
  /** Merges the packs, in a store that has no directory for gc to work in. No object is dropped. */
  repack?(options?: OperationOptions): Promise<void>;
}

export interface WritePackOptions extends Omit<IndexPackOptions, "hash" | "file" | "readBase"> {
  /** Whether to keep a reverse index too, in a store that has them. Default: false. */
  reverseIndex?: boolean;
  /** Marks the pack as from a remote that promises whatever it links to. The text is a note for people. */
  promisor?: string;
  /** Leaves it to the caller to look for the pack's `externalLinks`, as `promisor` does too. */
  partial?: boolean;
  /** Hears that the pack is indexed and checked, in a store that has yet to send it somewhere. */
  beforeUploading?: () => void;
}

/** Holds new objects apart until they are accepted. Reads see them and the store's own; the store does not. */
export interface Quarantine extends ObjectReader, ObjectWriter {
  /** Where its objects are, if that is an object directory which git could read. */
  readonly directory?: string;
  /** Stores a pack, completing it if it is thin, and finishes `options.checks`. An object that the store has must be the same. */
  writePack(input: ByteInput, options?: WritePackOptions): Promise<IndexedPack>;
  /**
   * Moves the objects into the store, which ends the quarantine. With `keep`, a repack leaves them alone until
   * `rollback`, so that there is time to make refs name them.
   */
  commit(options?: { keep?: boolean }): Promise<void>;
  /** Discards the objects. After `commit` it only ends a `keep`, so it belongs in a `finally`. */
  rollback(): Promise<void>;
}
