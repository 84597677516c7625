// What `HistoryMethods` delegates to, loaded at the first call.
export {
  aheadBehind,
  applyOnto,
  archive,
  blame,
  cherryPickOnto,
  describe,
  fileHistory,
  findObject,
  formatMailbox,
  lastModified,
  mergeInto,
  readNote,
  rebaseBranch,
  removeNote,
  revertOnto,
  setNote,
} from "@packwire/history";
export { findMergeBase } from "./merge-base.ts";
export { checkOperationArguments } from "./operation-arguments.ts";
export { withSigning } from "./signer.ts";
