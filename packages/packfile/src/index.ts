/**
 * A pack is `PACK`, a version and a count; that many entries; and a checksum of it all. An entry is a short
 * header and a zlib stream, of either a whole object or a delta against another. Entries carry no ids and no
 * stored length, so a new pack has to be scanned and indexed before anything can be looked up in it.
 */

export { PackCache } from "./caches/pack-cache.ts";
export { applyDelta } from "./delta/apply.ts";
export { createDelta } from "./delta/create.ts";
export type { EntryHeader, EntryType } from "./format/entry-header.ts";
export { encodeEntryHeader, encodePackHeader } from "./format/header-encoders.ts";
export { type IndexedPack, type IndexPackOptions, indexPack, indexPackFile } from "./indexer/index-pack.ts";
export type { ObjectProblem, PackLink } from "./indexer/inspector.ts";
export type { PackChecks } from "./indexer/pack-checks.ts";
export type { PackLimits } from "./limits.ts";
export { type PackedObject, packObjects, readPackedObject, unpackObjects } from "./objects.ts";
export { type Allocate, Pack, type PackOptions } from "./pack.ts";
export { PackScanner, type PackScannerOptions, type ScannedEntry } from "./scanner.ts";
export { type VerifiedEntry, verifyPack } from "./verify.ts";
export { PackContents } from "./writer/contents.ts";
export { type EncodePackOptions, encodePack } from "./writer/encode-pack.ts";
export { packSettings } from "./writer/settings.ts";
export type { BorrowedPacks, PackSource } from "./writer/source.ts";
