/**
 * A reftable is a sorted, immutable file of refs and reflog entries, in prefix-compressed blocks with an index over them.
 * A repository keeps a stack of them: each transaction adds a small one, later ones override earlier ones, and neighbours
 * are merged as they pile up. This package is the file format, and does no I/O.
 */
export { encodeReftable, type ReftableContent } from "./encode.ts";
export type { LogRecord, RefRecord } from "./records.ts";
export { mergeLogs, mergeRefs } from "./stack.ts";
export { Reftable } from "./table.ts";
