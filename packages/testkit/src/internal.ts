// Shared among packwire's own packages. It is not public, and may change in any release.
export { type Coverage, checksOfReport, type FuzzReport } from "./report/fuzz-report.ts";
export { type Check, checksOfRules, encodeJUnit } from "./report/junit.ts";
export { checkTarget } from "./target.ts";
