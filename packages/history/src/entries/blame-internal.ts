export { type Columns, formatAnnotation } from "../blame/annotation.ts";
export { type Credit, creditsOf } from "../blame/credits.ts";
export { type Draft, findHunks, type Hunk, type HunkOptions, type HunkSource } from "../blame/hunks.ts";
export { ignoreFiles, listedCommits, readIgnoreLists } from "../blame/ignored.ts";
export { isLineRange } from "../blame/line-ranges.ts";
export { type BlameStyle, formatIncremental, formatPorcelain, joinHunks } from "../blame/porcelain.ts";
export { createDescriber } from "../describe/describe.ts";
export { gitOrderOf } from "../last-modified/git-order.ts";
export { findLastChanges } from "../last-modified/last-changes.ts";
