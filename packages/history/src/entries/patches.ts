export { type MailedPatch, type ParseMailboxOptions, parseMailbox } from "../mail/parse-mailbox.ts";
export {
  type ApplyPatchOptions,
  applyPatch,
  type PatchConflict,
  type PatchResult,
} from "../patches/apply-patch.ts";
