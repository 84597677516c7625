import { checkpoint, compareText, GitError, limitExceeded, quote } from "@packwire/bytes";
import { FileMode } from "@packwire/object";
import { type ArchiveEntry, damaged } from "./entry.ts";
import type { ArchiveFormat } from "./format.ts";
import type { Examine, FileListing, ScannedFile } from "./listing.ts";

/** No system opens a longer path. */
const LONGEST_NAME = 4096;

/** Where an entry would be extracted to. Like tar and unzip, this drops a leading slash. */
export function partsOf(name: string): string[] {
  const parts = name.split("/", LONGEST_NAME).filter((part) => part !== "" && part !== ".");
  if (name.length > LONGEST_NAME || name.includes("\0") || parts.includes(".."))
    throw new GitError("unsafe-path", `${quote(name)} is an unsafe name`);
  return parts;
}

/** What extracting these entries would leave, less `.git` and special files. */
export async function listArchive<Value>(
  format: ArchiveFormat,
  entries: AsyncIterable<ArchiveEntry>,
  examine: Examine<Value>,
  { maxEntries, directory = "", signal }: { maxEntries: number; directory?: string; signal?: AbortSignal },
): Promise<FileListing<Value>> {
  const files = new Map<string, ScannedFile<Value>>();
  const directories = new Set<string>();
  let count = 0;
  function countEntry(path: string): void {
    count += 1 + (path.length >> 8);
    if (count > maxEntries) throw limitExceeded("the number of entries", "maxEntries", maxEntries);
  }
  function addDirectories(parts: readonly string[]): void {
    if (directories.has(parts.join("/"))) return;
    let path = "";
    for (const part of parts) {
      path += path ? `/${part}` : part;
      if (files.has(path)) throw damaged(`${quote(path)} is both a file and a directory`);
      if (!directories.has(path)) countEntry(path);
      directories.add(path);
    }
  }

  for await (const entry of entries) {
    await checkpoint(signal);
    const parts = partsOf(entry.name);
    const path = parts.join("/");
    if (entry.kind === "directory" && path && !directories.has(path)) addDirectories(parts);
    else countEntry(path);
    if (entry.kind === "directory") continue;
    addDirectories(parts.slice(0, -1));
    if (!path || directories.has(path)) throw damaged(`${quote(entry.name)} is both a file and a directory`);
    // A tar is updated by appending to it. Readers of a zip disagree on which entry counts.
    if (format === "zip" && files.has(path)) throw damaged(`it has two entries named ${quote(path)}`);
    if ("content" in entry) {
      const { size, content } = entry;
      const mode = FileMode[entry.kind];
      files.set(path, { path, mode, size, value: await examine({ path, mode, size, content }) });
    } else if (entry.kind === "hard-link") {
      const target = files.get(partsOf(entry.target).join("/"));
      if (!target)
        throw damaged(
          `${quote(path)} is a hard link to ${quote(entry.target)}, which is not a file before it`,
        );
      files.set(path, { ...target, path });
    } else files.delete(path);
  }

  const top = partsOf(directory).join("/");
  if (top && !directories.has(top))
    throw new GitError("not-found", `the archive has no directory ${quote(top)}`);
  const prefix = top && `${top}/`;
  const listed = (paths: Iterable<string>): string[] =>
    [...paths]
      .flatMap((path) => (path.startsWith(prefix) ? path.slice(prefix.length) : []))
      .filter((path) => !`/${path}/`.includes("/.git/"))
      .sort(compareText);
  return {
    format,
    files: listed(files.keys()).map((path) => ({ ...files.get(prefix + path)!, path })),
    directories: listed(directories),
  };
}
