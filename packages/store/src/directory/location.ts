import { decodeText, GitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists, isAbsolutePath, withSlashes } from "@packwire/fs/internal";

/** Where a repository's parts are. All paths are absolute. */
export interface RepositoryLocation {
  /** Holds `HEAD` and the index. */
  readonly gitDir: string;
  /** Holds what linked work trees share: the config, most refs and the objects. Otherwise the same as `gitDir`. */
  readonly commonDir: string;
  readonly objectDir: string;
  readonly workTree: string | undefined;
}

/** `path` as seen from `directory`. Any `..` is left for the file system, which knows about links. */
export function fromDirectory(directory: string, path: string): string {
  return withSlashes(isAbsolutePath(path) ? path : `${directory}/${path}`);
}

async function readLine(fs: FileSystem, path: string): Promise<string | undefined> {
  const content = await ifExists(fs.readFile(path));
  return content && decodeText(content).replace(/[\r\n]+$/, "");
}

/** The directories of the repository at `path`, if it has the `HEAD`, `objects` and `refs` that git looks for. */
export async function inspectGitDir(
  fs: FileSystem,
  path: string,
  overrides: { commonDir?: string; objectDir?: string } = {},
): Promise<Omit<RepositoryLocation, "workTree"> | undefined> {
  const head = await fs.lstat(`${path}/HEAD`);
  if (!head) return undefined;
  const value =
    head.kind === "symlink"
      ? `ref: ${await fs.readlink(`${path}/HEAD`)}`
      : await readLine(fs, `${path}/HEAD`);
  if (!/^(?:ref:\s*refs\/|[0-9a-f]{40})/i.test(value ?? "")) return undefined;
  const common = overrides.commonDir ?? fromDirectory(path, (await readLine(fs, `${path}/commondir`)) ?? ".");
  const objects = overrides.objectDir ?? `${common}/objects`;
  if (!(await fs.stat(objects)) || !(await fs.stat(`${common}/refs`))) return undefined;
  return {
    gitDir: await fs.realpath(path),
    commonDir: await fs.realpath(common),
    objectDir: await fs.realpath(objects),
  };
}

const LARGEST_GIT_FILE = 2 ** 20;

/** Where `path` leads: to itself, unless it is the `.git` file of a linked work tree or a submodule. */
export async function followGitFile(fs: FileSystem, path: string, directory: string): Promise<string> {
  const stat = await fs.stat(path);
  if (stat?.kind !== "file") return path;
  const line = stat.size > LARGEST_GIT_FILE ? "" : await readLine(fs, path);
  const target = /^gitdir: (.+)$/s.exec(line ?? "")?.[1];
  if (!target) throw new GitError("not-a-repository", `invalid gitfile format: ${quote(path)}`);
  return fromDirectory(directory, target);
}

export function notARepository(path: string): GitError {
  return new GitError("not-a-repository", `not a git repository: ${quote(path)}`);
}
