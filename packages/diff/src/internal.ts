// Shared among packwire's own packages. It is not public, and may change in any release.

export { findBaseBlob } from "./apply/base.ts";
export { patchContent, pathOf, readVersion } from "./apply/content.ts";
export { checkNames } from "./apply/paths.ts";
export { type PatchPlan, planPatch } from "./apply/plan.ts";
export { planSeries } from "./apply/series.ts";
export type { PatchedFile, PatchFailure, PatchingOptions, PatchTarget } from "./apply/target.ts";
export { DEFAULT_MAX_FILE_SIZE, patchFailure } from "./apply/target.ts";
export { sameKind } from "./change.ts";
export { type DiffDriver, diffDriver, driverOptions, type ExternalDiff, externalDiff } from "./drivers.ts";
export { compileOrder } from "./order.ts";
export { contentOf, formatOrigin } from "./patch/patch.ts";
export { summarizeSubmodule } from "./patch/submodule.ts";
export { detectAllCopies } from "./renames/detect.ts";
export { PathTracer } from "./renames/follow.ts";
export { type Compared, diffAlgorithm, parseAlgorithm, patchSettings, renameSettings } from "./settings.ts";
export { classifyChange, listFiles } from "./trees.ts";
