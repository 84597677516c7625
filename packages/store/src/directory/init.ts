import { encodeText, GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import { type FileSystem, LockFile, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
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
}

const DIRECTORIES = ["objects/info", "objects/pack", "refs", "hooks", "info"];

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
    if (options.refFormat && options.refFormat !== format.refFormat)
      throw new GitError(
        "already-exists",
        `cannot reinitialize the repository ${quote(path)} with a different ref storage format`,
      );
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

  const isReftable =
    parseRefFormat(
      options.refFormat ?? (env.GIT_DEFAULT_REF_FORMAT || defaults.get("init.defaultRefFormat")) ?? "files",
    ) === "reftable";
  for (const directory of isReftable ? DIRECTORIES : [...DIRECTORIES, "refs/heads", "refs/tags"])
    await makeDirectories(fs, `${gitDir}/${directory}`);
  // Copying a repository can lose its empty directories. With them back it is whole, and its files must stay.
  if (await inspectGitDir(fs, gitDir)) return opened();

  const { executableBit, symlinks, ignoresCase } = await probe(fs, gitDir);
  await editConfigFile(fs, `${gitDir}/config`, (config) => {
    if (config.entries.some(({ key }) => key === "core.repositoryformatversion")) return;
    config.set("core.repositoryformatversion", hash === "sha1" && !isReftable ? "0" : "1");
    config.set("core.filemode", String(executableBit)).set("core.bare", String(bare));
    if (!bare && defaults.find("core.logAllRefUpdates").length === 0)
      config.set("core.logallrefupdates", "true");
    if (!symlinks) config.set("core.symlinks", "false");
    if (ignoresCase) config.set("core.ignorecase", "true");
    if (hash !== "sha1") config.set("extensions.objectformat", hash);
    if (isReftable) config.set("extensions.refstorage", "reftable");
  });
  if (isReftable) {
    await (await import("./reftable-store.ts")).initReftable(fs, gitDir, hash, `refs/heads/${branch}`);
    await LockFile.replace(fs, `${gitDir}/refs/heads`, () =>
      encodeText("this repository uses the reftable format\n"),
    );
  }
  // HEAD comes last, because it is what makes the directory a repository.
  await LockFile.replace(fs, `${gitDir}/HEAD`, async () => {
    if (await fs.lstat(`${gitDir}/HEAD`))
      throw new GitError("corrupt-ref", `${quote(`${gitDir}/HEAD`)} exists, but is not a ref`);
    return encodeText(`ref: ${isReftable ? PLACEHOLDER_HEAD : `refs/heads/${branch}`}\n`);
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
