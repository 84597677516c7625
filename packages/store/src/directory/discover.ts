import { type Environment, parseBoolean } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists, isAbsolutePath, LIST_SEPARATOR, parentPath } from "@packwire/fs/internal";
import { readFormat } from "./format.ts";
import {
  followGitFile,
  fromDirectory,
  inspectGitDir,
  notARepository,
  type RepositoryLocation,
} from "./location.ts";
import { checkImplicitBare, checkOwner } from "./trust.ts";

export interface DiscoverOptions {
  /** For `GIT_DIR`, `GIT_WORK_TREE`, `GIT_COMMON_DIR`, `GIT_OBJECT_DIRECTORY` and `GIT_CEILING_DIRECTORIES`. */
  env?: Environment;
  /** Refuses a repository that belongs to another user, unless `safe.directory` lists it: its config can run programs. */
  uid?: number;
}

type Directories = Omit<RepositoryLocation, "workTree">;

/** The repository at exactly `path`, which is a work tree or a git directory. */
export async function findRepository(
  fs: FileSystem,
  path: string,
  options: DiscoverOptions = {},
): Promise<RepositoryLocation | undefined> {
  const real = await ifExists(fs.realpath(path));
  const found = real === undefined ? undefined : await lookIn(fs, real, {});
  if (found && options.uid !== undefined)
    await checkOwner(fs, [real!, found.directories.gitDir], options.uid, options.env ?? {});
  return found && withWorkTree(fs, found.directories, found.workTree);
}

/** The repository that git would use if it were started in `start`. */
export async function discoverRepository(
  fs: FileSystem,
  start: string,
  options: DiscoverOptions = {},
): Promise<RepositoryLocation | undefined> {
  const { env = {}, uid } = options;
  const cwd = await fs.realpath(start);
  const variable = (name: string): string | undefined =>
    env[name] ? fromDirectory(cwd, env[name]) : undefined;
  const overrides = { commonDir: variable("GIT_COMMON_DIR"), objectDir: variable("GIT_OBJECT_DIRECTORY") };
  const forced = variable("GIT_WORK_TREE");

  const explicit = variable("GIT_DIR");
  if (explicit) {
    const directories = await inspectGitDir(
      fs,
      await followGitFile(fs, explicit, parentPath(explicit)),
      overrides,
    );
    const implied = parseBoolean(env.GIT_IMPLICIT_WORK_TREE ?? null) === false ? undefined : cwd;
    return directories && withWorkTree(fs, directories, implied, forced);
  }

  const listed = (env.GIT_CEILING_DIRECTORIES ?? "").split(LIST_SEPARATOR).filter(isAbsolutePath);
  const ceilings = await Promise.all(listed.map((path) => ifExists(fs.realpath(path))));
  for (let directory = cwd; ; directory = parentPath(directory)) {
    const found = await lookIn(fs, directory, overrides);
    if (found) {
      if (!found.workTree) await checkImplicitBare(fs, directory, env);
      if (uid !== undefined) await checkOwner(fs, [directory, found.directories.gitDir], uid, env);
      return withWorkTree(fs, found.directories, found.workTree, forced);
    }
    const parent = parentPath(directory);
    if (parent === directory || ceilings.includes(parent)) return undefined;
    const isMountPoint = (await fs.stat(parent))?.dev !== (await fs.stat(directory))?.dev;
    if (isMountPoint && !parseBoolean(env.GIT_DISCOVERY_ACROSS_FILESYSTEM ?? "")) return undefined;
  }
}

async function lookIn(
  fs: FileSystem,
  directory: string,
  overrides: { commonDir?: string; objectDir?: string },
): Promise<{ directories: Directories; workTree?: string } | undefined> {
  const dotGit = `${directory}/.git`;
  const target = await followGitFile(fs, dotGit, directory);
  const inside = await inspectGitDir(fs, target, overrides);
  if (inside) return { directories: inside, workTree: directory };
  if (target !== dotGit) throw notARepository(target);
  const itself = await inspectGitDir(fs, directory, overrides);
  return itself && { directories: itself };
}

async function withWorkTree(
  fs: FileSystem,
  directories: Directories,
  usual: string | undefined,
  forced?: string,
): Promise<RepositoryLocation> {
  const { bare, workTree } = await readFormat(fs, directories);
  const path = forced ?? (bare ? undefined : workTree ? fromDirectory(directories.gitDir, workTree) : usual);
  return { ...directories, workTree: path && ((await ifExists(fs.realpath(path))) ?? path) };
}
