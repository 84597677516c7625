import { compareText, encodeText, GitError, isGitError } from "@packwire/bytes";
import type { DirectoryEntry, FileSystem } from "@packwire/fs";
import { encodeTree, FileMode, type TreeEntry } from "@packwire/object";
import {
  formatGitoid,
  type Gitoid,
  type HashAlgorithm,
  hashObject,
  type ObjectId,
  toGitoid,
} from "@packwire/oid";
import { identifyFile, type Scheme } from "./identify.ts";

/** What is in a directory, less `.git`, in the order of a git tree. */
export async function entriesOf(fs: FileSystem, path: string): Promise<DirectoryEntry[]> {
  const key = ({ name, kind }: DirectoryEntry): string => (kind === "directory" ? `${name}/` : name);
  return (await fs.readdir(path))
    .filter(({ name }) => name !== ".git")
    .sort((a, b) => compareText(key(a), key(b)));
}

export const below = (directory: string, name: string): string =>
  directory.endsWith("/") ? directory + name : `${directory}/${name}`;

/** `listFiles`, with the files that stand between two directories in one list. */
export async function* listFileRuns(fs: FileSystem, root: string): AsyncIterable<string[]> {
  const pending = [{ path: root, kind: (await fs.stat(root))?.kind ?? "file" }];
  let run: string[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === "file") run.push(next.path);
    if (next.kind !== "directory") continue;
    if (run.length > 0) yield run;
    run = [];
    for (const { name, kind } of (await entriesOf(fs, next.path)).reverse())
      pending.push({ path: below(next.path, name), kind });
  }
  yield run;
}

/** The regular files at or below a path, in byte order. Links below it are neither followed nor listed, nor is `.git`. */
export async function* listFiles(fs: FileSystem, root: string): AsyncIterable<string> {
  for await (const run of listFileRuns(fs, root)) yield* run;
}

export interface DirectoryIdOptions {
  /** Default: `sha1`. */
  hash?: HashAlgorithm;
  /** Git leaves empty directories out, and Software Heritage keeps them. Default: false. */
  keepEmpty?: boolean;
  signal?: AbortSignal;
}

/** The id that git would give the tree of a plain directory, with nothing ignored or converted. */
export async function directoryId(
  fs: FileSystem,
  root: string,
  options: DirectoryIdOptions = {},
): Promise<Gitoid> {
  const { hash = "sha1", keepEmpty, signal } = options;
  const emptyTree = hashObject("tree", new Uint8Array(0), hash);
  async function treeOf(directory: string): Promise<ObjectId> {
    const tree: TreeEntry[] = [];
    for (const { name, kind } of await entriesOf(fs, directory)) {
      const path = below(directory, name);
      if (kind === "directory") {
        const id = await treeOf(path);
        if (keepEmpty || id !== emptyTree) tree.push({ mode: FileMode.tree, name, id });
      } else if (kind === "symlink") {
        tree.push({
          mode: FileMode.symlink,
          name,
          id: hashObject("blob", encodeText(await fs.readlink(path)), hash),
        });
      } else if (kind === "file") {
        const mode = ((await fs.lstat(path))?.permissions ?? 0) & 0o100 ? FileMode.executable : FileMode.file;
        tree.push({ mode, name, id: (await identifyFile(fs, path, [hash], signal))[hash] });
      }
    }
    return hashObject("tree", encodeTree(tree), hash);
  }
  return { type: "tree", hash, id: await treeOf(root) };
}

export interface FindOptions {
  /** Takes SHA-256 ids as OmniBOR's, which a file has whether its lines end in LF or CRLF. Default: false. */
  omnibor?: boolean;
  /** Hears of a file that cannot be read, which is then passed over. Without it, that is an error. */
  onError?: (error: GitError) => void;
  signal?: AbortSignal;
}

export interface FileMatch {
  readonly path: string;
  readonly gitoid: Gitoid;
}

/** The ids to look for, and what has to be worked out of each file to compare it with them. */
export function sought(
  ids: Iterable<Gitoid | string>,
  options: FindOptions,
): { wanted: Map<ObjectId, Gitoid>; schemes: Scheme[] } {
  const wanted = new Map(Array.from(ids, toGitoid).map((value) => [value.id, value]));
  const other = [...wanted.values()].find(({ type }) => type !== "blob");
  if (other)
    throw new GitError("invalid-argument", `a file is a blob, so none can match ${formatGitoid(other)}`);
  const schemes = [
    ...new Set(
      Array.from(wanted.values(), ({ hash }) => (hash === "sha256" && options.omnibor ? "omnibor" : hash)),
    ),
  ];
  return { wanted, schemes };
}

/** Yields the files that have any of these ids, reading each once. Leave the loop to stop at the first. */
export async function* findFiles(
  fs: FileSystem,
  root: string,
  ids: Iterable<Gitoid | string>,
  options: FindOptions = {},
): AsyncIterable<FileMatch> {
  const { wanted, schemes } = sought(ids, options);
  for await (const path of wanted.size > 0 ? listFiles(fs, root) : []) {
    const found = await identifyFile(fs, path, schemes, options.signal).catch((error) => {
      if (!options.onError || !isGitError(error, "io", "not-found")) throw error;
      options.onError(error);
    });
    for (const scheme of found ? schemes : [])
      if (wanted.has(found![scheme])) yield { path, gitoid: wanted.get(found![scheme])! };
  }
}

/** The first of `findFiles`. */
export async function findFile(
  fs: FileSystem,
  root: string,
  ids: Iterable<Gitoid | string>,
  options: FindOptions = {},
): Promise<FileMatch | undefined> {
  for await (const match of findFiles(fs, root, ids, options)) return match;
  return undefined;
}
