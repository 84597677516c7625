// Shared among packwire's own packages. It is not public, and may change in any release.
export {
  type DisplayedCommit,
  type DisplayedPerson,
  displayCommit,
  displayFields,
  displayPerson,
  displayText,
} from "./commit-display.ts";
export { recode, sameEncoding } from "./encodings.ts";
export { withSeverity } from "./fsck/check.ts";
export { findFsckId, fsckProblem, parseSeverity } from "./fsck/problem.ts";
