import { GitError, quote } from "@packwire/bytes";

/** `info` is printed like a warning, but stays one under strict checks. */
export type FsckSeverity = "error" | "warning" | "info" | "ignore";

const SEVERITIES = {
  badDate: "error",
  badDateOverflow: "error",
  badEmail: "error",
  badFilemode: "info",
  badGpgsig: "error",
  badHeadTarget: "error",
  badHeaderContinuation: "error",
  badName: "error",
  badObjectSha1: "error",
  badPackedRefEntry: "error",
  badPackedRefHeader: "error",
  badParentSha1: "error",
  badRefContent: "error",
  badRefFiletype: "error",
  badRefName: "error",
  badRefOid: "error",
  badReferentName: "error",
  badReftableTableName: "warning",
  badTagName: "info",
  badTimezone: "error",
  badTree: "error",
  badTreeSha1: "error",
  badType: "error",
  duplicateEntries: "error",
  emptyName: "warning",
  emptyPackedRefsFile: "info",
  extraHeaderEntry: "ignore",
  fullPathname: "warning",
  gitattributesBlob: "error",
  gitattributesLarge: "error",
  gitattributesLineLength: "error",
  gitattributesMissing: "error",
  gitattributesSymlink: "info",
  gitignoreSymlink: "info",
  gitmodulesBlob: "error",
  gitmodulesLarge: "error",
  gitmodulesMissing: "error",
  gitmodulesName: "error",
  gitmodulesParse: "info",
  gitmodulesPath: "error",
  gitmodulesSymlink: "error",
  gitmodulesUpdate: "error",
  gitmodulesUrl: "error",
  hasDot: "warning",
  hasDotdot: "warning",
  hasDotgit: "warning",
  largePathname: "warning",
  mailmapSymlink: "info",
  missingAuthor: "error",
  missingCommitter: "error",
  missingEmail: "error",
  missingNameBeforeEmail: "error",
  missingObject: "error",
  missingSpaceBeforeDate: "error",
  missingSpaceBeforeEmail: "error",
  missingTag: "error",
  missingTagEntry: "error",
  missingTaggerEntry: "info",
  missingTree: "error",
  missingType: "error",
  missingTypeEntry: "error",
  multipleAuthors: "error",
  nulInCommit: "warning",
  nulInHeader: "error",
  nullSha1: "warning",
  packedRefEntryNotTerminated: "error",
  packedRefUnsorted: "error",
  refMissingNewline: "info",
  symlinkRef: "info",
  symrefTargetIsNotARef: "info",
  trailingRefContent: "info",
  treeNotSorted: "error",
  unknownType: "error",
  unterminatedHeader: "error",
  zeroPaddedDate: "error",
  zeroPaddedFilemode: "warning",
} as const;

/** The message ids of git-fsck(1). */
export type FsckId = keyof typeof SEVERITIES;

export interface FsckProblem {
  readonly id: FsckId;
  readonly severity: FsckSeverity;
  readonly message: string;
}

const SETTINGS: Readonly<Record<string, FsckSeverity>> = {
  error: "error",
  warn: "warning",
  ignore: "ignore",
};

/** After these, the rest of an object cannot be read. */
const FATAL: readonly FsckId[] = ["nulInHeader", "unterminatedHeader"];

/** The id that is spelled so, in any case. */
export function findFsckId(name: string): FsckId | undefined {
  return (Object.keys(SEVERITIES) as FsckId[]).find((id) => id.toLowerCase() === name.toLowerCase());
}

/** Reads the value of a setting such as `fsck.badDate = warn`. */
export function parseSeverity(id: FsckId, value: string): FsckSeverity {
  if (!Object.hasOwn(SETTINGS, value))
    throw new GitError("invalid-config", `Unknown fsck message type: ${quote(value)}`);
  if (value !== "error" && FATAL.includes(id))
    throw new GitError("invalid-config", `Cannot demote ${id.toLowerCase()} to ${value}`);
  return SETTINGS[value]!;
}

/** A problem with git's default severity. */
export function fsckProblem(id: FsckId, message: string): FsckProblem {
  return { id, severity: SEVERITIES[id], message };
}
