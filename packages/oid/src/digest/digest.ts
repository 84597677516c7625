import type { RandomAccessFile } from "@packwire/bytes";
import type { HashAlgorithm } from "../algorithm.ts";

/** An incremental hash. */
export interface Digest {
  update(bytes: Uint8Array): void;
  /** The raw hash. Call it once, last. */
  finish(): Uint8Array;
}

/** What a platform provides. */
export interface DigestBackend {
  create(hash: HashAlgorithm): Digest;
  /** Somewhere to put a long stream until its length is known. */
  createScratchFile(): Promise<RandomAccessFile>;
  /** Hashes `bytes` in one call, and writes the raw result into `target`. */
  digestInto(hash: HashAlgorithm, bytes: Uint8Array, target: Uint8Array, offset: number): void;
}
