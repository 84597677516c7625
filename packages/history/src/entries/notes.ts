export type { Divergence } from "@packwire/walk";
export {
  type ChangeNoteOptions,
  listNotes,
  type Note,
  type NoteEntry,
  type NotesOptions,
  readNote,
  removeNote,
  setNote,
} from "../notes/notes.ts";
export { aheadBehind } from "../refs/ahead-behind.ts";
export type { SearchOptions } from "../search/commit-search.ts";
export { type FileCommit, type FileHistoryOptions, fileHistory } from "../search/file-history.ts";
export { findObject, type ObjectCommit } from "../search/find-object.ts";
export { type AllowedSigner, parseAllowedSigners } from "../signatures/allowed-signers.ts";
export { type Signature, signatureOf } from "../signatures/signature.ts";
export { type SshVerdict, type VerifySshOptions, verifySshSignature } from "../signatures/verify-ssh.ts";
