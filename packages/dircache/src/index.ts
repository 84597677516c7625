/**
 * The index file (`.git/index`) lists every path that the next commit will hold, with the object for it and
 * the file's stat data when it last matched that object. Extensions follow, and then a checksum.
 */
export type { CacheTree } from "./cache-tree.ts";
export { decodeDircache } from "./decode.ts";
export { type Dircache, encodeDircache } from "./dircache.ts";
export type { DircacheEntry, StatData } from "./entry.ts";
