export type { Divergence } from "@packwire/walk";
export { aheadBehind } from "../refs/ahead-behind.ts";
export type { SearchOptions } from "../search/commit-search.ts";
export { type FileCommit, type FileHistoryOptions, fileHistory } from "../search/file-history.ts";
export { findObject, type ObjectCommit } from "../search/find-object.ts";
