import { GitError, quote } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { ARCHIVE_FORMATS, type ArchiveFormat, isArchiveFormat } from "./options.ts";

/** The command that stands for git's own gzip. */
const BUILT_IN_GZIP = "git archive gzip";

/** The shell command that the settings pipe a tar through to make a format, if they name one. */
export function formatCommand(config: Config, format: string): string | undefined {
  if (format === "tar" || format === "zip") return undefined;
  const command = config.get(`tar.${format}.command`);
  if (command === "") throw new GitError("invalid-config", `${quote(`tar.${format}.command`)} is empty`);
  return command === BUILT_IN_GZIP && isArchiveFormat(format) ? undefined : command;
}

/** The formats that need no command, and then those that the settings add. */
export function listFormats(config: Config): string[] {
  const added = config
    .subsections("tar")
    .filter((name) => !isArchiveFormat(name) && formatCommand(config, name));
  return [...ARCHIVE_FORMATS.filter((name) => name !== "zip"), ...added, "zip"];
}

/** Fails unless the format can be made, at that level, with no command. */
export function checkFormat(
  config: Config,
  format: string,
  level: number | undefined,
): asserts format is ArchiveFormat {
  if (formatCommand(config, format) !== undefined)
    throw new GitError("unsupported", `${quote(`tar.${format}.command`)} is set, and is not run here`);
  if (!isArchiveFormat(format))
    throw new GitError("invalid-argument", `unknown archive format ${quote(format)}`);
  if (level !== undefined && (format === "tar" || !Number.isInteger(level) || level < 0 || level > 9))
    throw new GitError("invalid-argument", `the format ${quote(format)} has no compression level ${level}`);
}

export function tarUmask(config: Config): number {
  if (config.get("tar.umask") !== "user") return config.getInteger("tar.umask") ?? 0o002;
  const umask = (globalThis as { process?: { umask?(): number } }).process?.umask?.();
  if (umask === undefined)
    throw new GitError("unsupported", "tar.umask is 'user', and this runtime has no umask");
  return umask;
}
