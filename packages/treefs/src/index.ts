/**
 * A tree is a snapshot of a directory, so it can be read like one. `TreeFileSystem` has the reading half of
 * `node:fs/promises`, and `grepTree` searches it. Only the objects that a call needs are read.
 */

export { TreeFileSystem } from "./file-system.ts";
export { type GrepHit, type GrepOptions, grepFiles, grepTree, type SearchedFile } from "./grep.ts";
export { TreeDirent, TreeStats } from "./stats.ts";
