export { type FormatMailboxOptions, formatMailbox } from "../mail/format-mailbox.ts";
export { type MailedPatch, type ParseMailboxOptions, parseMailbox } from "../mail/parse-mailbox.ts";
export type { PatchMail } from "../mail/series.ts";
export {
  type ApplyPatchOptions,
  applyPatch,
  type PatchConflict,
  type PatchResult,
} from "../patches/apply-patch.ts";
