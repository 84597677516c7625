import { compareText, concatBytes } from "@packwire/bytes";
import { LockFile, makeDirectories } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { decodeReflog, encodeReflogEntry, isFullRefName, type ReflogEntry } from "@packwire/refs";
import { checkDirectoryRefName } from "../ref-names.ts";
import type { RefFiles } from "./ref-files.ts";

export async function readLog(files: RefFiles, name: string): Promise<ReflogEntry[]> {
  checkDirectoryRefName(name);
  const content = (await files.mayLog(name)) && (await ifExists(files.fs.readFile(files.logPathOf(name))));
  return content ? decodeReflog(content, files.hash) : [];
}

export async function listLogs(files: RefFiles): Promise<string[]> {
  return (await files.logNames()).filter(isFullRefName).sort(compareText);
}

/** The caller holds the ref's lock. */
export async function rewriteLog(
  files: RefFiles,
  name: string,
  edit: (entries: ReflogEntry[]) => readonly ReflogEntry[],
): Promise<void> {
  if (!(await files.mayLog(name))) return;
  const { fs } = files;
  const path = files.logPathOf(name);
  const entries = edit(await readLog(files, name));
  if (entries.length === 0 && !(await fs.stat(path))) return;
  await makeDirectories(fs, parentPath(path));
  await LockFile.replace(fs, path, () => concatBytes(entries.map(encodeReflogEntry)));
}
