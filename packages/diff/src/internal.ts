// Shared among packwire's own packages. It is not public, and may change in any release.
export { type DiffDriver, diffDriver, type ExternalDiff } from "./drivers.ts";
export { compileOrder } from "./order.ts";
export { contentOf, formatOrigin } from "./patch/patch.ts";
export { type Compared, diffAlgorithm, parseAlgorithm, patchSettings, renameSettings } from "./settings.ts";
export { classifyChange, sameKind } from "./trees.ts";
