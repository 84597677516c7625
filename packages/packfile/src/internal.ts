// Shared among packwire's own packages. It is not public, and may change in any release.

export { matchLength } from "./delta/match-length.ts";
export { BufferPool } from "./indexer/buffer-pool.ts";
export { indexAndCompare } from "./verify.ts";
export { hashPath } from "./writer/contents.ts";
