/**
 * Git's four kinds of object as plain values. Decoding reads whatever git reads, and encoding a decoded
 * value gives back the same bytes. Whether an object is well-formed is a separate question, for `checkObject`.
 */

export {
  formatDate,
  formatIdentity,
  formatZone,
  type Identity,
  parseIdentity,
  zoneOffset,
} from "@packwire/identity";
export { isValidRefName } from "@packwire/refs";
export { type Commit, decodeCommit, encodeCommit } from "./commit.ts";
export { checkObject, type FsckOptions } from "./fsck/check.ts";
export type { FsckId, FsckProblem, FsckSeverity } from "./fsck/problem.ts";
export { checkGitattributes, findSettingsFiles, type SettingsFile } from "./fsck/settings-files.ts";
export type { Header } from "./headers.ts";
export { forEachLink } from "./links.ts";
export { encodeLooseObject, encodeLooseStream } from "./loose/encode.ts";
export {
  decodeLooseObject,
  readLooseHeader,
  streamLooseContent,
} from "./loose/loose.ts";
export {
  decodeObject,
  encodeObject,
  type GitObject,
} from "./object.ts";
export { quotePath, unquotePath } from "./quoting.ts";
export { DEFAULT_MAX_OBJECT_SIZE, type ObjectHeader, type RawObject } from "./raw-object.ts";
export { extractSignature, type SignedPayload } from "./signature.ts";
export { decodeTag, encodeTag, type Tag } from "./tag.ts";
export { TreeCursor, type TreeEntry } from "./tree/cursor.ts";
export { canonicalMode, FileMode, typeOfMode } from "./tree/mode.ts";
export { isReservedName, type ReservedName } from "./tree/names.ts";
export { buildTree, compareTreeEntries, findDuplicateName, findTreeEntry } from "./tree/order.ts";
export { decodeTree, encodeTree, type Tree } from "./tree/tree.ts";
