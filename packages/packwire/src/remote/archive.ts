import { type ByteStream, GitError } from "@packwire/bytes";
import { type FetchArchiveOptions, fetchArchive, readRemote } from "@packwire/client";
import { Config } from "@packwire/config";
import { helperUrl } from "#platform";
import { checkArguments } from "../repository/arguments.ts";
import type { RemoteOptions } from "./options.ts";
import { chooseTransport, locate, remoteContext } from "./remote.ts";

interface RequestOptions extends Omit<RemoteOptions, "version" | "serverOptions">, FetchArchiveOptions {
  /** Default: the system's and the user's. */
  config?: Config;
}

export interface ArchiveRemoteOptions extends RequestOptions {
  /** `tar`, which is the default, `tar.gz`, `tgz`, `zip`, or one that the server adds. */
  format?: string;
  /** Goes before each path as it is, so a directory's name needs its final slash. */
  prefix?: string;
  paths?: string | readonly string[];
  mtime?: Date;
  level?: number;
}

/** An archive that a server makes of a ref, or of `ref:path`. No local repository is needed. */
export async function* archiveRemote(
  remote: string,
  revision: string,
  options: ArchiveRemoteOptions = {},
): ByteStream {
  checkArguments({ remote, revision, options });
  const { format, prefix, paths, mtime, level } = options;
  if (paths?.length === 0)
    throw new GitError("invalid-argument", "paths is empty: leave it out for every path");
  if (mtime !== undefined && !(mtime instanceof Date && mtime.getTime() >= 0))
    throw new GitError("invalid-argument", "mtime must be a date, and not before 1970");
  if (level !== undefined && !(Number.isInteger(level) && level >= 0))
    throw new GitError("invalid-argument", `there is no compression level ${level}`);
  const flags = [
    format === undefined ? [] : `--format=${format}`,
    prefix === undefined ? [] : `--prefix=${prefix}`,
    mtime === undefined ? [] : `--mtime=@${Math.floor(mtime.getTime() / 1000)} +0000`,
    level === undefined ? [] : `-${level}`,
  ];
  yield* requestArchive(remote, [...flags, "--", revision, paths ?? []].flat(), options);
}

/** The same, by the arguments of `git archive`. */
export async function* requestArchive(
  name: string,
  args: readonly string[],
  options: RequestOptions,
): ByteStream {
  const context = await remoteContext(options);
  const remote = readRemote(context.config, name);
  const url = helperUrl?.(remote.urls[0], remote.name, context) ?? locate(remote.urls[0], undefined);
  // The remote's program for fetches cannot make an archive.
  const config = new Config(
    context.config.entries.filter(({ key }) => key !== `remote.${remote.name}.uploadpack`),
  );
  yield* fetchArchive(
    await chooseTransport(url, remote, { ...context, config }, "uploadpack"),
    url,
    args,
    options,
  );
}
