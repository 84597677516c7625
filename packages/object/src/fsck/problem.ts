import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";

/** `info` is printed like a warning, but stays one under strict checks. */
export type FsckSeverity = "error" | "warning" | "info" | "ignore";

const SEVERITIES = {
  badDate: "error",
  badDateOverflow: "error",
  badEmail: "error",
  badFilemode: "info",
  badName: "error",
  badObjectSha1: "error",
  badParentSha1: "error",
  badTagName: "info",
  badTimezone: "error",
  badTree: "error",
  badTreeSha1: "error",
  badType: "error",
  duplicateEntries: "error",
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
  missingTagEntry: "error",
  missingTaggerEntry: "info",
  missingTree: "error",
  missingTypeEntry: "error",
  multipleAuthors: "error",
  nulInCommit: "warning",
  nulInHeader: "error",
  nullSha1: "warning",
  treeNotSorted: "error",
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

/** Reads settings such as `fsck.badDate = warn`, given as ids in any case and their values. */
export function parseSeverities(
  settings: Iterable<readonly [id: string, value: string]>,
): Partial<Record<FsckId, FsckSeverity>> {
  const severities: Partial<Record<FsckId, FsckSeverity>> = {};
  for (const [name, value] of settings) {
    const id = (Object.keys(SEVERITIES) as FsckId[]).find(
      (known) => known.toLowerCase() === name.toLowerCase(),
    );
    if (!id || !Object.hasOwn(SETTINGS, value))
      throw new GitError("invalid-config", `unknown fsck setting ${quote(`${name}=${value}`)}`);
    severities[id] = SETTINGS[value];
  }
  return severities;
}

/** A problem with git's default severity. */
export function fsckProblem(id: FsckId, message: string): FsckProblem {
  return { id, severity: SEVERITIES[id], message };
}
