/**
 * OmniBOR names an artifact by a gitoid of its content, and lists the ids of what went into it in an input manifest.
 * Manifests name each other, and so form a dependency graph that can be verified. This package also identifies and
 * finds plain files, and lists them for a bill of materials.
 */
export { archiveId, findInArchive } from "./archives.ts";

export { embedInFile, embedManifestId, manifestInputOf, readManifestId } from "./embedding/embedding.ts";
export {
  type DirectoryIdOptions,
  directoryId,
  type FileMatch,
  type FindOptions,
  findFile,
  findFiles,
  listFiles,
} from "./files.ts";
export { artifactId } from "./identify.ts";
export { decodeManifest, encodeManifest, type ManifestInput } from "./manifest.ts";
export { type ManifestNode, ManifestStore } from "./manifest-store.ts";
export type { OriginFiles, OriginPair } from "./origin/comparison.ts";
export { findOrigin, type OriginOptions } from "./origin/find-origin.ts";
export type { OriginMatch } from "./origin/search.ts";
export { toCycloneDx } from "./sbom/cyclonedx.ts";
export type { SbomOptions } from "./sbom/document.ts";
export { describeFiles } from "./sbom/files.ts";
export type { DescribedFile, Inventory, RevisionInput } from "./sbom/inventory.ts";
export { toSpdx } from "./sbom/spdx.ts";
export { type InventoryOptions, takeInventory, type VendoredOrigin } from "./sbom/take-inventory.ts";
export type { ArchiveLimits } from "./scan/entry.ts";
export type { FileListing, PassingFile, ScannedFile } from "./scan/listing.ts";
export { type FileInput, type ScanOptions, scanFiles } from "./scan/scan.ts";
export { snapshotOf } from "./snapshot.ts";
