// Shared among packwire's own packages. It is not public, and may change in any release.
export { plainBytes } from "./arrays.ts";
export { BufferPool } from "./buffer-pool.ts";
export { ByteReader, readUint32, viewOf } from "./byte-reader.ts";
export { limitExceeded, quote } from "./error.ts";
export { LruCache } from "./lru-cache.ts";
export { matchLength } from "./matching.ts";
export { checkpoint, throwIfAborted } from "./operation.ts";
export { scanSource } from "./random-access.ts";
export { decodeTypedText, typedLines } from "./typed-text.ts";
