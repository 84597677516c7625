/**
 * Git LFS keeps a large file out of the history. The blob is a short pointer to it, and the file itself travels over an
 * HTTP API of its own: a batch request says where each one is to be sent or fetched. Such files do not merge,
 * so the API also lets a user lock a path.
 */
export type { FileLock } from "@packwire/store";
export { type ConnectLfsOptions, connectLfs, type LfsRemote, localLfsRemote } from "./client.ts";
export { type LfsAddress, lfsAddress } from "./discovery.ts";
export { createLfsFilter, type LfsFilter } from "./filter.ts";
export { connectLfsLocks, type LfsLocks, type LfsLocksOptions } from "./locks/client.ts";
export { listLocks } from "./locks/rules.ts";
export { decodePointer, encodePointer, findPointers, type Pointer } from "./pointer.ts";
export { createLfsServer, type LfsServer, type LfsServerOptions } from "./server.ts";
