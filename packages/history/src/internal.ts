// Shared among packwire's own packages. It is not public, and may change in any release.

export {
  formatName,
  formatNumstat,
  formatStatus,
  formatSummary,
  type ListStyle,
  labelOf,
  octalMode,
} from "./changes/lists.ts";
export { formatStat, formatTotals, type StatLine, type StatWidths } from "./changes/stat.ts";
export * from "./entries/archive-internal.ts";
export * from "./entries/blame-internal.ts";
export * from "./entries/notes-internal.ts";
export * from "./entries/patches-internal.ts";
export { type LogChoices, type LogSource, loadLogOptions } from "./log/options.ts";
export type { LogEntry } from "./log/placeholders.ts";
export { formatPerson } from "./log/pretty.ts";
export { LogPrinter } from "./log/printer.ts";
export {
  type CommitSelection,
  chosenSyntax,
  limitsOf,
  type Selected,
  selectCommits,
} from "./log/selection.ts";
export { loadMailmap } from "./mailmap.ts";
export { RefAtoms } from "./refs/atoms.ts";
export { filterRefs, type RefFilter } from "./refs/filter.ts";
export { compileRefFormat, splitRefFormat } from "./refs/format.ts";
export { matchingShortNames, sortRefs } from "./refs/order.ts";
export {
  compareWithUpstream,
  describeDivergence,
  describeFollowing,
  type Following,
  shortestName,
} from "./refs/tracking.ts";
export {
  describeMerge,
  describeSource,
  KINDS,
  type MergeSource,
  mergeTagHeaders,
  squashMessage,
} from "./replay/merge-message.ts";
export { formatMergeTree, mergeRevisions } from "./replay/merge-tree.ts";
export { mergeSettings, parseStrategyOption } from "./replay/settings.ts";
export {
  applyCleanup,
  type Cleanup,
  cleanMessage,
  cleanupMode,
  commentPrefixOf,
  commitEncodingOf,
  cutLines,
  readRecoded,
  subjectOf,
  withSignOff,
} from "./text/commit-message.ts";
export { splitMessage } from "./text/message.ts";
export { plural } from "./text/plural.ts";
