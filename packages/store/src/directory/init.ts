import { encodeText, GitError, quote } from "@packwire/bytes";
import { type Config, expandPath } from "@packwire/config";
import { INIT_REFUSALS, refuseSettings } from "@packwire/config/internal";
import { type FileSystem, LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import { isValidBranchName } from "@packwire/refs";
import { parseRefFormat, type RefFormat, readFormat } from "./format.ts";
import { PLACEHOLDER_HEAD } from "./head.ts";
import { followGitFile, inspectGitDir } from "./location.ts";
import { type DirectoryStore, openStore, type StoreOptions } from "./open.ts";
import { editConfigFile, readConfig } from "./settings.ts";
import { temporaryName } from "./temporary-name.ts";

export interface InitOptions extends StoreOptions {
  bare?: boolean;
  /** Default: `GIT_DEFAULT_HASH`, `init.defaultObjectFormat`, or SHA-1. */
  hash?: HashAlgorithm;
  /** Default: `init.defaultBranch`, or `master`. */
  initialBranch?: string;
  /** Default: `GIT_DEFAULT_REF_FORMAT`, `init.defaultRefFormat`, or `files`. Git reads `reftable` from version 2.45. */
  refFormat?: RefFormat;
  /** A directory to copy hooks and other files from. Default: `GIT_TEMPLATE_DIR`, `init.templateDir`, or none. */
  template?: string;
  /** Keeps the repository here, and makes `.git` a file that says so. One that exists is moved. */
  separateGitDir?: string;
  /** Has the work tree here. The path is then the git directory itself, as for a bare repository. */
  workTree?: string;
  /** Who else may write to it, as `core.sharedRepository` says: `group`, `all`, or a mode such as `0660`. */
  shared?: string;
}

/** Makes a repository at `path`, and opens it. One that is already there gets only what it lacks of the template. */
export async function initStore(
  fs: FileSystem,
  path: string,
  options: InitOptions = {},
): Promise<DirectoryStore> {
  const { bare = false, env = {}, separateGitDir, shared } = options;
  const isGitDir = bare || options.workTree !== undefined;
  if (isGitDir && separateGitDir !== undefined) {
    const other = bare ? "--bare" : "--work-tree";
    throw invalid(`options '${other}' and '--separate-git-dir' cannot be used together`);
  }
  if (bare && options.workTree !== undefined) throw invalid("a bare repository has no work tree");
  if (shared !== undefined) (await import("./sharing.ts")).parseSharing(shared);
  const workTree = bare ? undefined : (options.workTree ?? path);
  let gitDir = isGitDir ? path : await followGitFile(fs, `${path}/.git`, path);

  const defaults = await readConfig(fs, { env });
  let found = await inspectGitDir(fs, gitDir);
  if (found) await checkSameFormat(fs, found, options);
  const plan = found ? undefined : planFor(defaults, options);
  if (separateGitDir !== undefined)
    gitDir = await (await import("./git-link.ts")).separateGitDir(fs, path, separateGitDir);
  const configured = defaults.get("init.templateDir");
  const template =
    options.template ?? env.GIT_TEMPLATE_DIR ?? (configured && expandPath(configured, env.HOME));
  if (plan) {
    if (workTree !== undefined) await makeDirectories(fs, workTree);
    for (const name of [
      ...["objects/info", "objects/pack", "refs"],
      ...(plan.refFormat === "files" ? ["refs/heads", "refs/tags"] : []),
      ...(template === undefined ? ["hooks", "info"] : []),
    ])
      await makeDirectories(fs, `${gitDir}/${name}`);
  }

  // Copying a repository can lose its empty directories. With them back it is whole, and its files must stay.
  found = await inspectGitDir(fs, gitDir);
  if (found && plan) await checkSameFormat(fs, found, options);
  const ownConfig = await readConfig(fs, { sources: [{ scope: "local", path: `${gitDir}/config` }] });
  if (template)
    await (await import("./template.ts")).copyTemplate(
      fs,
      template,
      found?.commonDir ?? gitDir,
      options.onWarning,
    );
  if (!found) {
    if (!ownConfig.get("core.repositoryformatversion")) await writeConfig(fs, gitDir, plan!, options);
    await writeHead(fs, gitDir, plan!);
  }

  const directories = (await inspectGitDir(fs, gitDir))!;
  const hasFiles = workTree !== undefined && !(await readFormat(fs, directories)).bare;
  const location = { ...directories, workTree: hasFiles ? await fs.realpath(workTree) : undefined };
  const sharing =
    shared ?? (found ? undefined : (await readConfig(fs, { env, location })).find(SHARED).at(-1)?.value);
  if (sharing !== undefined) await (await import("./init-shared.ts")).initShared(fs, location, sharing);
  return openStore(fs, location, options);
}

const SHARED = "core.sharedRepository";

const invalid = (message: string): GitError => new GitError("invalid-argument", message);

/** What a new repository is to be. */
interface Plan {
  readonly hash: HashAlgorithm;
  readonly refFormat: RefFormat;
  readonly branch: string;
  readonly leavesLogging: boolean;
  readonly leavesComposing: boolean;
}

function planFor(defaults: Config, options: InitOptions): Plan {
  const { env = {} } = options;
  refuseSettings(INIT_REFUSALS, "init", { config: defaults, env });
  const branch = options.initialBranch ?? defaults.get("init.defaultBranch") ?? "master";
  if (!isValidBranchName(branch))
    throw new GitError("invalid-ref-name", `invalid initial branch name ${quote(branch)}`);
  return {
    branch,
    hash: parseHashAlgorithm(
      options.hash ?? (env.GIT_DEFAULT_HASH || defaults.get("init.defaultObjectFormat")) ?? "sha1",
    ),
    refFormat: parseRefFormat(
      options.refFormat ?? (env.GIT_DEFAULT_REF_FORMAT || defaults.get("init.defaultRefFormat")) ?? "files",
    ),
    leavesLogging: defaults.find("core.logAllRefUpdates").length > 0,
    leavesComposing: defaults.find("core.precomposeUnicode").length > 0,
  };
}

async function checkSameFormat(
  fs: FileSystem,
  directories: Pick<DirectoryStore, "gitDir" | "commonDir">,
  options: InitOptions,
): Promise<void> {
  const { hash, refFormat } = await readFormat(fs, directories);
  const other =
    (options.hash ?? hash) !== hash
      ? "hash"
      : (options.refFormat ?? refFormat) !== refFormat && "ref storage format";
  if (other)
    throw new GitError(
      "already-exists",
      `cannot reinitialize the repository ${quote(directories.gitDir)} with a different ${other}`,
    );
}

async function writeConfig(
  fs: FileSystem,
  gitDir: string,
  { hash, refFormat, leavesLogging, leavesComposing }: Plan,
  options: InitOptions,
): Promise<void> {
  const { bare = false } = options;
  const { executableBit, symlinks, ignoresCase, ignoresForm } = await probe(fs, gitDir);
  const workTree = options.workTree && (await fs.realpath(options.workTree));
  const isElsewhere = workTree && `${workTree}/.git` !== (await fs.realpath(gitDir));
  await editConfigFile(fs, `${gitDir}/config`, (config) => {
    config.set("core.repositoryformatversion", hash === "sha1" && refFormat === "files" ? "0" : "1");
    config.set("core.filemode", String(executableBit)).set("core.bare", String(bare));
    if (!bare && !leavesLogging && !config.entries.some(({ key }) => key === "core.logallrefupdates"))
      config.set("core.logallrefupdates", "true");
    if (isElsewhere) config.set("core.worktree", workTree);
    if (!symlinks) config.set("core.symlinks", "false");
    if (ignoresCase) config.set("core.ignorecase", "true");
    if (!leavesComposing && (ignoresForm || fs.platform?.name === "macos"))
      config.set("core.precomposeunicode", String(ignoresForm));
    // A template's say nothing of this repository.
    config.unsetAll("extensions.objectformat");
    config.unsetAll("extensions.refstorage");
    if (hash !== "sha1") config.set("extensions.objectformat", hash);
    if (refFormat !== "files") config.set("extensions.refstorage", refFormat);
  });
}

/** `HEAD` comes last, because it is what makes the directory a repository. A template may have brought one. */
async function writeHead(fs: FileSystem, gitDir: string, { hash, refFormat, branch }: Plan): Promise<void> {
  const isReftable = refFormat === "reftable";
  if (isReftable) {
    await (await import("./reftable-store.ts")).initReftable(fs, gitDir, hash, `refs/heads/${branch}`);
    await LockFile.replace(fs, `${gitDir}/refs/heads`, () =>
      encodeText("this repository uses the reftable format\n"),
    );
  }
  await LockFile.replace(fs, `${gitDir}/HEAD`, async () => {
    if (await inspectGitDir(fs, gitDir)) return undefined;
    if (await fs.lstat(`${gitDir}/HEAD`))
      throw new GitError("corrupt-ref", `${quote(`${gitDir}/HEAD`)} exists, but is not a ref`);
    return encodeText(`ref: ${isReftable ? PLACEHOLDER_HEAD : `refs/heads/${branch}`}\n`);
  });
}

/** Finds out what the file system can do by trying it. */
async function probe(
  fs: FileSystem,
  directory: string,
): Promise<Record<"executableBit" | "symlinks" | "ignoresCase" | "ignoresForm", boolean>> {
  const name = temporaryName("tmp_probe_");
  const path = `${directory}/${name}`;
  const isExecutable = async (file: string, permissions: number): Promise<boolean> => {
    await writeNewFile(fs, file, encodeText(""), { permissions });
    return ((await fs.stat(file))!.permissions & 0o100) !== 0;
  };
  try {
    return {
      executableBit: !(await isExecutable(path, 0o666)) && (await isExecutable(`${path}-x`, 0o777)),
      symlinks: await fs.symlink(name, `${path}-link`).then(
        () => true,
        () => false,
      ),
      ignoresCase: (await fs.lstat(`${directory}/${name.toUpperCase()}`)) !== undefined,
      ignoresForm: await writeNewFile(fs, `${path}-\u00e4`, encodeText("")).then(
        async () => (await fs.lstat(`${path}-a\u0308`)) !== undefined,
        () => false,
      ),
    };
  } finally {
    for (const suffix of ["", "-x", "-link", "-\u00e4"]) await fs.unlink(path + suffix).catch(() => {});
  }
}
