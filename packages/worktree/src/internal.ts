// Shared among packwire's own packages. It is not public, and may change in any release.

export { checkReadyToPull } from "./commands/merge.ts";
export { openAttributes } from "./commands/reading.ts";
export { parseMergeWord, withMergeDefaults } from "./merge/options.ts";
export { chooseStrategy, hasDiverged } from "./merge/plan.ts";
export { lazyFilter } from "./options.ts";
export { checkFreeToSwitch, readProgress, type WorkInProgress } from "./progress.ts";
export { indexPathOf } from "./staging/index-file.ts";
export { followBranch } from "./update/follow.ts";
