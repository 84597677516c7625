/**
 * A repository's history as people read it: commits in git's layouts and placeholders, with their graph, refs and
 * notes, and authors under the names that a mailmap gives them. It works on any store, and prints nothing itself.
 */

export * from "./entries/archive.ts";
export * from "./entries/blame.ts";
export * from "./entries/notes.ts";
export * from "./entries/patches.ts";
export { type FormatLogOptions, formatLog } from "./log/format-log.ts";
export { type Mailmap, parseMailmap } from "./mailmap.ts";
export { type CherryPickOptions, cherryPickOnto, revertOnto } from "./replay/cherry-pick.ts";
export { type ApplyOntoOptions, applyOnto } from "./replay/mailbox.ts";
export { type MergeIntoOptions, mergeInto } from "./replay/merge-into.ts";
export type { BranchOutcome, ReplayOptions } from "./replay/outcome.ts";
export { type RebaseBranchOptions, rebaseBranch } from "./replay/rebase.ts";
