import { GitError, quote } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { discoverRepository, type RepositoryLocation } from "@packwire/store";

/** The repository around `start`. Only on the platform's own files does the process's user say whose it is. */
export async function requireLocation(
  { fs, env }: { fs: FileSystem; env: Environment },
  start: string,
  isPlatforms: boolean,
): Promise<RepositoryLocation> {
  const uid = isPlatforms ? globalThis.process?.geteuid?.() : undefined;
  const location = await discoverRepository(fs, start, { env, uid });
  if (!location) throw new GitError("not-a-repository", `${quote(start)} is not inside a git repository`);
  return location;
}
