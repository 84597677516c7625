import { decodeText, escapeControls, GitError, quote } from "@packwire/bytes";
import { type Config, type Environment, expandPath, parseInteger } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { FsckId, FsckOptions, FsckSeverity } from "@packwire/object";
import { findFsckId, parseSeverity } from "@packwire/object/internal";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";
import { fromDirectory } from "./directory/location.ts";

export type FsckSettings = Pick<FsckOptions, "severities" | "skipList" | "maxNameLength">;

/** A store will do. Only one with files can have a skip list. */
interface Place {
  readonly hash: HashAlgorithm;
  readonly fs?: FileSystem;
  readonly gitDir?: string;
  readonly workTree?: string;
}

export interface FsckSettingsOptions {
  readonly env?: Environment;
  readonly onWarning?: (message: string) => void;
}

async function readSkipList(
  { fs, hash, gitDir, workTree }: Place,
  value: string,
  env?: Environment,
): Promise<ObjectId[]> {
  if (!fs) throw new GitError("unsupported", "an fsck skipList needs a repository in a directory");
  const isOptional = value.startsWith(":(optional)");
  const path = expandPath(value, env?.HOME);
  const content = await ifExists(fs.readFile(fromDirectory(workTree ?? gitDir ?? ".", path)));
  if (!content && isOptional) return [];
  if (!content)
    throw new GitError("invalid-config", `could not open object name list: ${escapeControls(path)}`);
  return decodeText(content)
    .split("\n")
    .map((line) => line.replace(/#.*/s, "").trim().toLowerCase())
    .filter(Boolean)
    .map((name) => {
      if (isId(name, hash)) return name;
      throw new GitError(
        "invalid-config",
        `invalid object name: ${quote(name).slice(1, -1)} in ${quote(path)}`,
      );
    });
}

/** Reads pairs such as `badDate` and `warn`, or `skipList` and a path. Ids are in any case. */
export async function parseFsckSettings(
  place: Place,
  pairs: Iterable<readonly [name: string, value: string | undefined]>,
  { env = globalThis.process?.env }: FsckSettingsOptions = {},
): Promise<FsckSettings> {
  const severities: Partial<Record<FsckId, FsckSeverity>> = {};
  const skipList = new Set<ObjectId>();
  let maxNameLength: number | undefined;
  for (const [name, value] of pairs) {
    if (value === undefined)
      throw new GitError("invalid-config", `the fsck setting ${quote(name)} needs a value`);
    if (name.toLowerCase() === "skiplist") {
      for (const id of await readSkipList(place, value, env)) skipList.add(id);
      continue;
    }
    const id = findFsckId(name);
    if (!id) throw new GitError("invalid-config", `Unhandled message id: ${escapeControls(name)}`);
    const [, severity = value, length] = (id === "largePathname" && /^(.*?):(.*)$/s.exec(value)) || [];
    severities[id] = parseSeverity(id, severity);
    if (length === undefined) continue;
    maxNameLength = Number(parseInteger(length));
    if (Number.isNaN(maxNameLength))
      throw new GitError("invalid-config", `unable to parse max tree entry len: ${quote(length)}`);
  }
  return { severities, skipList, maxNameLength };
}

/** The three sections do not fall back on one another. A transfer passes over an id that it does not know. */
export async function readFsckSettings(
  place: Place,
  config: Config,
  section: "fsck" | "fetch.fsck" | "receive.fsck",
  options: FsckSettingsOptions = {},
): Promise<FsckSettings> {
  const pairs: [string, string][] = [];
  for (const { key, value, path } of config.entries.filter(({ key }) => key.startsWith(`${section}.`))) {
    const name = key.slice(section.length + 1);
    const origin = path === undefined ? "command-line config" : quote(path);
    if (value === null)
      throw new GitError("invalid-config", `unable to parse ${quote(key)} from ${origin}: it has no value`);
    if (section === "fsck" || name === "skiplist" || findFsckId(name)) pairs.push([name, value]);
    else
      options.onWarning?.(
        `${section === "fetch.fsck" ? "Skipping" : "skipping"} unknown msg id ${quote(name)}`,
      );
  }
  // Git receives a push from inside the git directory.
  const from = section === "receive.fsck" ? { hash: place.hash, fs: place.fs, gitDir: place.gitDir } : place;
  return parseFsckSettings(from, pairs, options);
}
