import { GitError, quote } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import type { RepositoryLocation } from "./location.ts";

export type RefFormat = "files" | "reftable";

export function parseRefFormat(name: string): RefFormat {
  if (name === "files" || name === "reftable") return name;
  throw new GitError("unsupported", `unknown ref storage format ${quote(name)}`);
}

/** What has to be known before anything else is read. Only the repository's own config file counts. */
export interface RepositoryFormat {
  readonly hash: HashAlgorithm;
  readonly refFormat: RefFormat;
  readonly bare: boolean | undefined;
  readonly workTree: string | undefined;
  readonly worktreeConfig: boolean;
}

const ANY_VERSION = ["noop", "preciousobjects", "partialclone", "worktreeconfig"];
const VERSION_1_ONLY = ["noop-v1", "objectformat", "refstorage", "relativeworktrees", "submodulepathconfig"];

async function readOwn(fs: FileSystem, path: string): Promise<Config> {
  const { entries } = new ConfigFile(await ifExists(fs.readFile(path)), `file ${quote(path)}`);
  return new Config(entries.map((entry) => ({ ...entry, path })));
}

/** Refuses a version or an extension that could change what the files mean. */
export async function readFormat(
  fs: FileSystem,
  { gitDir, commonDir }: Pick<RepositoryLocation, "gitDir" | "commonDir">,
): Promise<RepositoryFormat> {
  const config = await readOwn(fs, `${commonDir}/config`);
  const unsupported = (what: string): GitError =>
    new GitError("unsupported", `the repository ${quote(commonDir)} ${what}`);
  const version = config.getInteger("core.repositoryformatversion") ?? 0;
  if (version > 1) throw unsupported(`has format version ${version}, and only 0 and 1 are supported`);
  for (const { key, value } of config.entries) {
    const name = /^extensions\.(.*)$/s.exec(key)?.[1];
    if (name === undefined || ANY_VERSION.includes(name)) continue;
    const known = VERSION_1_ONLY.includes(name);
    // Version 0 is older than extensions, so there git ignores those it does not know.
    if (version < 1 && known)
      throw unsupported(`has format version 0, but the version 1 extension ${quote(name)}`);
    if (version === 1 && !known) throw unsupported(`needs the unknown extension ${quote(name)}`);
    if (name === "refstorage" && value !== "files" && value !== "reftable")
      throw unsupported(`needs the extension refstorage = ${quote(value ?? "")}`);
  }

  const worktreeConfig = config.getBoolean("extensions.worktreeconfig") ?? false;
  // The shared file's core.bare and core.worktree describe the main work tree, not a linked one.
  const layout = new Config([
    ...(gitDir === commonDir || worktreeConfig ? config.entries : []),
    ...(worktreeConfig ? (await readOwn(fs, `${gitDir}/config.worktree`)).entries : []),
  ]);
  return {
    hash: parseHashAlgorithm(config.get("extensions.objectformat") ?? "sha1"),
    refFormat: parseRefFormat(config.get("extensions.refstorage") ?? "files"),
    bare: layout.getBoolean("core.bare"),
    workTree: layout.get("core.worktree"),
    worktreeConfig,
  };
}
