import { equalBytes, quote } from "@packwire/bytes";
import {
  type Config,
  ConfigFile,
  type ConfigSource,
  type Environment,
  environmentConfig,
  loadConfig,
  userConfigSources,
} from "@packwire/config";
import { type FileSystem, LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { unlessBroken } from "../ref-rules.ts";
import { readFormat } from "./format.ts";
import { readBranchIn } from "./head.ts";
import { fromDirectory, type RepositoryLocation } from "./location.ts";

export interface ReadConfigOptions {
  /** Says where the system and global files are, and adds settings of its own. */
  env?: Environment;
  /** Without one, there is no local scope. */
  location?: Pick<RepositoryLocation, "gitDir" | "commonDir"> & { workTree?: string };
  /** Read these in place of the usual scopes. */
  sources?: readonly ConfigSource[];
  /** Default: true. */
  includes?: boolean;
}

/** The git directory's real path, and the one through links by which the user came to it. */
async function spellingsOf(
  fs: FileSystem,
  { gitDir, workTree }: NonNullable<ReadConfigOptions["location"]>,
  { PWD = "", GIT_DIR }: Environment,
): Promise<string[]> {
  const guesses = GIT_DIR
    ? [fromDirectory(PWD, GIT_DIR)]
    : [`${PWD}/.git`, `${PWD}/.`, `${workTree ?? gitDir}/.git`];
  const spellings = [gitDir];
  for (const path of guesses) {
    // The place that a `.git` file names has only its real path.
    if (!spellings.includes(path) && (await fs.stat(path).catch(() => undefined)))
      if ((await fs.realpath(path)) === gitDir) spellings.push(path);
  }
  return spellings;
}

/** The variables as git would have them on the system that `fs` is on. */
export function environmentOn(fs: FileSystem, env: Environment = {}): Environment {
  return fs.platform?.environment?.(env) ?? env;
}

/** The system and global files there. */
export function outerConfigSources(fs: FileSystem, env: Environment): ReturnType<typeof userConfigSources> {
  return userConfigSources(environmentOn(fs, env), fs.platform?.systemConfigs?.(env));
}

/** The configuration as git would see it, inside a repository or outside one. */
export async function readConfig(fs: FileSystem, options: ReadConfigOptions = {}): Promise<Config> {
  const { location, includes } = options;
  const env = environmentOn(fs, options.env);
  const readFile = async (path: string): Promise<Uint8Array | undefined> =>
    (await fs.stat(path)) && ifExists(fs.readFile(path));
  const own: ConfigSource[] = [];
  let branch: string | undefined;
  if (location) {
    own.push({ scope: "local", path: `${location.commonDir}/config` });
    const path = `${location.gitDir}/config.worktree`;
    if ((await fs.stat(path)) && (await readFormat(fs, location)).worktreeConfig)
      own.push({ scope: "worktree", path });
    branch = (await unlessBroken(readBranchIn(fs, location.gitDir)))?.replace(/^refs\/heads\//, "");
  }
  const sources = options.sources ?? [...outerConfigSources(fs, env), ...own, ...environmentConfig(env)];
  return loadConfig(sources, {
    readFile,
    home: env.HOME,
    gitDirs: location && (await spellingsOf(fs, location, env)),
    workTree: location?.workTree,
    realpath: (path) => ifExists(fs.realpath(path)),
    branch,
    includes,
  });
}

/** Changes a config file under git's lock. A link stays a link, and a private file stays private. */
export async function editConfigFile(
  fs: FileSystem,
  path: string,
  edit: (file: ConfigFile) => void,
  settings?: Config,
): Promise<void> {
  const produce = async (): Promise<Uint8Array | undefined> => {
    const before = (await ifExists(fs.readFile(path))) ?? new Uint8Array(0);
    const config = new ConfigFile(before, `file ${quote(path)}`);
    edit(config);
    return equalBytes(before, config.encode()) ? undefined : config.encode();
  };
  const timeout = settings?.getInteger("core.configLockTimeout") ?? 1000;
  await LockFile.replace(fs, path, produce, {
    timeout: timeout < 0 ? Infinity : timeout,
    permissions: (await fs.stat(path))?.permissions,
  });
}
