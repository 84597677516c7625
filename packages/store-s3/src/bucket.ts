import type { StoredManifest } from "@packwire/store";

export interface Part {
  /** From 1. */
  readonly number: number;
  readonly etag: string;
}

export interface Upload {
  putPart(number: number, bytes: Uint8Array): Promise<Part>;
  complete(parts: readonly Part[]): Promise<void>;
  abort(): Promise<void>;
}

/** An object store's own operations, each tried once. One that may do better next time throws a `Setback`. */
export interface Bucket {
  /** What to call it in a message. */
  readonly label: string;
  getRange(key: string, offset: number, length: number): Promise<Uint8Array | undefined>;
  /** Its version is its ETag. */
  get(key: string, known?: StoredManifest): Promise<StoredManifest | undefined>;
  sizeOf(key: string): Promise<number | undefined>;
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** Writes only over this ETag, or with none only where there is nothing. Gives the new one, or undefined if it refused. */
  putIf(key: string, bytes: Uint8Array, etag: string | undefined): Promise<string | undefined>;
  startUpload(key: string): Promise<Upload>;
  listPage(
    prefix: string,
    cursor: string | undefined,
  ): Promise<{ keys: string[]; cursor: string | undefined }>;
  delete(key: string): Promise<void>;
  link?(key: string, seconds: number): Promise<string>;
}
