// Shared among packwire's own packages. It is not public, and may change in any release.

export { archiveObject } from "./archive/archive.ts";
export { ARCHIVE_FORMATS } from "./archive/options.ts";
export { checkFormat, formatCommand, listFormats } from "./archive/settings.ts";
export { type Columns, formatAnnotation } from "./blame/annotation.ts";
export { type Credit, creditsOf } from "./blame/credits.ts";
export { type Draft, findHunks, type Hunk, type HunkOptions, type HunkSource } from "./blame/hunks.ts";
export { ignoreFiles, listedCommits, readIgnoreLists } from "./blame/ignored.ts";
export { isLineRange } from "./blame/line-ranges.ts";
export { type BlameStyle, formatIncremental, formatPorcelain, joinHunks } from "./blame/porcelain.ts";
export {
  formatName,
  formatNumstat,
  formatStatus,
  formatSummary,
  type ListStyle,
  labelOf,
  octalMode,
} from "./changes/lists.ts";
export { formatPatchNumstat, formatPatchStat, formatPatchSummary } from "./changes/patch-lists.ts";
export { formatStat, formatTotals, type StatLine, type StatWidths } from "./changes/stat.ts";
export { createDescriber } from "./describe/describe.ts";
export { gitOrderOf } from "./last-modified/git-order.ts";
export { findLastChanges } from "./last-modified/last-changes.ts";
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
export { mailPrefixes } from "./mail/format-mailbox.ts";
export {
  addHeader,
  configuredHeaders,
  parsePerson,
  refuseMailSettings,
  type SeriesOptions,
} from "./mail/options.ts";
export { formatSeries, MAIL_WIDTH } from "./mail/series.ts";
export { loadMailmap } from "./mailmap.ts";
export type { NoteBlob } from "./notes/directory.ts";
export { NotesTree, notesRefOf } from "./notes/notes-tree.ts";
export { carryNotes } from "./notes/rewriting.ts";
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
export { changesToObjects } from "./search/find-object.ts";
export { FileFollower } from "./search/follower.ts";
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
