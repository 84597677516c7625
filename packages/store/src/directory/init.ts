import { encodeText, GitError, quote } from "@packwire/bytes";
import { type FileSystem, ifExists, LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import { encodeRefValue, isValidBranchName } from "@packwire/refs";
import { readFormat } from "./format.ts";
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
}

const DIRECTORIES = ["objects/info", "objects/pack", "refs/heads", "refs/tags", "hooks", "info"];

/** Makes a repository at `path`, and opens it. One that is already there is opened as it is. */
export async function initStore(
  fs: FileSystem,
  path: string,
  options: InitOptions = {},
): Promise<DirectoryStore> {
  const { bare = false, env = {} } = options;
  const gitDir = bare ? path : await followGitFile(fs, `${path}/.git`, path);
  const opened = async (): Promise<DirectoryStore> => {
    const directories = (await inspectGitDir(fs, gitDir))!;
    const format = await readFormat(fs, directories);
    if (options.hash && options.hash !== format.hash) {
      throw new GitError(
        "already-exists",
        `cannot reinitialize the ${format.hash} repository ${quote(path)} with a different hash`,
      );
    }
    const workTree = bare || format.bare ? undefined : await fs.realpath(path);
    return openStore(fs, { ...directories, workTree }, options);
  };
  if (await inspectGitDir(fs, gitDir)) return opened();

  const defaults = await readConfig(fs, { env });
  const hash = parseHashAlgorithm(
    options.hash ?? (env.GIT_DEFAULT_HASH || defaults.get("init.defaultObjectFormat")) ?? "sha1",
  );
  const branch = options.initialBranch ?? defaults.get("init.defaultBranch") ?? "master";
  if (!isValidBranchName(branch))
    throw new GitError("invalid-ref-name", `invalid initial branch name ${quote(branch)}`);

  for (const directory of DIRECTORIES) await makeDirectories(fs, `${gitDir}/${directory}`);
  // Copying a repository can lose its empty directories. With them back it is whole, and its files must stay.
  if (await inspectGitDir(fs, gitDir)) return opened();

  const { executableBit, symlinks, ignoresCase } = await probe(fs, gitDir);
  await editConfigFile(fs, `${gitDir}/config`, (config) => {
    if (config.entries.some(({ key }) => key === "core.repositoryformatversion")) return;
    config.set("core.repositoryformatversion", hash === "sha1" ? "0" : "1");
    config.set("core.filemode", String(executableBit)).set("core.bare", String(bare));
    if (!bare && defaults.find("core.logAllRefUpdates").length === 0)
      config.set("core.logallrefupdates", "true");
    if (!symlinks) config.set("core.symlinks", "false");
    if (ignoresCase) config.set("core.ignorecase", "true");
    if (hash !== "sha1") config.set("extensions.objectformat", hash);
  });
  // HEAD comes last, because it is what makes the directory a repository.
  await LockFile.replace(fs, `${gitDir}/HEAD`, async () => {
    if (await fs.lstat(`${gitDir}/HEAD`))
      throw new GitError("corrupt-ref", `${quote(`${gitDir}/HEAD`)} exists, but is not a ref`);
    return encodeRefValue({ target: `refs/heads/${branch}` });
  });
  return opened();
}

/** Finds out what the file system can do by trying it. */
async function probe(
  fs: FileSystem,
  directory: string,
): Promise<{ executableBit: boolean; symlinks: boolean; ignoresCase: boolean }> {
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
    };
  } finally {
    for (const suffix of ["", "-x", "-link"]) await ifExists(fs.unlink(path + suffix));
  }
}
