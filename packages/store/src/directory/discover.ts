import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import type { Environment } from "@packwire/config";
import { expandPath } from "@packwire/config/internal";
import type { FileSystem } from "@packwire/fs";
import { ifExists, isAbsolutePath, parentPath } from "@packwire/fs/internal";
import { readFormat } from "./format.ts";
import {
  followGitFile,
  fromDirectory,
  inspectGitDir,
  notARepository,
  type RepositoryLocation,
} from "./location.ts";
import { readConfig } from "./settings.ts";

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
    return directories && withWorkTree(fs, directories, cwd, forced);
  }

  const listed = (env.GIT_CEILING_DIRECTORIES ?? "").split(":").filter(isAbsolutePath);
  const ceilings = await Promise.all(listed.map((path) => ifExists(fs.realpath(path))));
  for (let directory = cwd; ; directory = parentPath(directory)) {
    const found = await lookIn(fs, directory, overrides);
    if (found) {
      if (uid !== undefined) await checkOwner(fs, [directory, found.directories.gitDir], uid, env);
      return withWorkTree(fs, found.directories, found.workTree, forced);
    }
    if (parentPath(directory) === directory || ceilings.includes(parentPath(directory))) return undefined;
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

async function checkOwner(
  fs: FileSystem,
  paths: readonly [string, string],
  uid: number,
  env: Environment,
): Promise<void> {
  const trusted = uid === 0 ? [0, Number(env.SUDO_UID)] : [uid];
  const stats = await Promise.all(paths.map((path) => fs.stat(path)));
  if (stats.every((stat) => trusted.includes(stat?.uid ?? -1))) return;
  const [path] = paths;
  let safe = false;
  for (const { value } of (await readConfig(fs, { env })).find("safe.directory")) {
    const entry = expandPath(value ?? "", env.HOME);
    // An empty value clears the list.
    safe =
      entry !== "" &&
      (safe ||
        entry === "*" ||
        entry === path ||
        (entry.endsWith("/*") && path.startsWith(entry.slice(0, -1))));
  }
  if (!safe) {
    throw new GitError(
      "unsafe-path",
      `detected dubious ownership in repository at ${quote(path)}: list it in safe.directory to trust it`,
    );
  }
}
