/**
 * What a forge asks of a history, and does to it, on any store and with no work tree: logs, blame, archives, patches,
 * notes and signatures, and merging or replaying commits onto a branch. It prints nothing itself.
 */

export type { Divergence } from "@packwire/walk";
export { archive } from "./archive/archive.ts";
export type { ArchiveFilter, ArchiveFormat, ArchiveOptions } from "./archive/options.ts";
export { type BlameHunk, type BlameOptions, blame } from "./blame/blame.ts";
export type { LineRange } from "./blame/line-ranges.ts";
export { type DescribeOptions, describe } from "./describe/describe.ts";
export { type LastModified, type LastModifiedOptions, lastModified } from "./last-modified/last-modified.ts";
export { type FormatLogOptions, formatLog } from "./log/format-log.ts";
export { type FormatMailboxOptions, formatMailbox } from "./mail/format-mailbox.ts";
export { type MailedPatch, type ParseMailboxOptions, parseMailbox } from "./mail/parse-mailbox.ts";
export type { PatchMail } from "./mail/series.ts";
export { type Mailmap, parseMailmap } from "./mailmap.ts";
export {
  type ChangeNoteOptions,
  listNotes,
  type Note,
  type NoteEntry,
  type NotesOptions,
  readNote,
  removeNote,
  setNote,
} from "./notes/notes.ts";
export {
  type ApplyPatchOptions,
  applyPatch,
  type PatchConflict,
  type PatchResult,
} from "./patches/apply-patch.ts";
export { aheadBehind } from "./refs/ahead-behind.ts";
export { type CherryPickOptions, cherryPickOnto, revertOnto } from "./replay/cherry-pick.ts";
export { type ApplyOntoOptions, applyOnto } from "./replay/mailbox.ts";
export { type MergeIntoOptions, mergeInto } from "./replay/merge-into.ts";
export type { BranchOutcome, ReplayOptions } from "./replay/outcome.ts";
export { type RebaseBranchOptions, rebaseBranch } from "./replay/rebase.ts";
export type { SearchOptions } from "./search/commit-search.ts";
export { type FileCommit, type FileHistoryOptions, fileHistory } from "./search/file-history.ts";
export { findObject, type ObjectCommit } from "./search/find-object.ts";
export { type AllowedSigner, parseAllowedSigners } from "./signatures/allowed-signers.ts";
export { type Signature, signatureOf } from "./signatures/signature.ts";
export { type SshVerdict, type VerifySshOptions, verifySshSignature } from "./signatures/verify-ssh.ts";
