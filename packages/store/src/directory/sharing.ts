import { overriding } from "@packwire/fs/internal";
// `core.sharedRepository` gives a repository's files other permissions than the umask would, so that a group can write there.

import { GitError, quote } from "@packwire/bytes";
import { parseBoolean } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import type { RepositoryLocation } from "./location.ts";

export interface Sharing {
  readonly permissions: number;
  /** Whether they replace what the umask gave, or add to it. */
  readonly isExact: boolean;
}

const SET_GROUP_ID = 0o2000;

/** Undefined leaves it to the umask. */
export function parseSharing(value: string | null): Sharing | undefined {
  if (/^(?:all|world|everybody|0*2)$/.test(value ?? "")) return { permissions: 0o664, isExact: false };
  const mode = /^[0-7]+$/.test(value ?? "") ? Number.parseInt(value!, 8) : 0;
  if (mode > 2 && (mode & 0o600) === 0o600) return { permissions: mode & 0o666, isExact: true };
  const isShared = mode > 2 ? undefined : value === "group" || (value !== "umask" && parseBoolean(value));
  if (isShared !== undefined) return isShared ? { permissions: 0o660, isExact: false } : undefined;
  const hint = mode > 2 ? ": the owner has to be able to read and write" : "";
  throw new GitError("invalid-config", `bad value ${quote(value ?? "")} for 'core.sharedRepository'${hint}`);
}

async function share(fs: FileSystem, path: string, { permissions, isExact }: Sharing): Promise<void> {
  const stat = await fs.lstat(path);
  if (!stat || stat.kind === "symlink") return;
  let added = stat.permissions & 0o200 ? permissions : permissions & ~0o222;
  if (stat.permissions & 0o100) added |= (added & 0o444) >> 2;
  let mode = isExact ? added : stat.permissions | added;
  if (stat.kind === "directory") mode |= ((mode & 0o444) >> 2) | (mode & 0o060 ? SET_GROUP_ID : 0);
  if (mode !== stat.permissions) await fs.chmod?.(path, mode);
}

/** The file system, with all that is created in the repository's own directories shared. The work tree is left alone. */
export function withSharing(fs: FileSystem, location: RepositoryLocation, value: string | null): FileSystem {
  const sharing = parseSharing(value);
  if (!sharing || !fs.chmod) return fs;
  const { gitDir, commonDir, objectDir, workTree } = location;
  const depthIn = (path: string, directory?: string): number =>
    directory && path.startsWith(`${directory}/`) ? directory.length : 0;
  async function created(path: string): Promise<void> {
    const depth = Math.max(...[gitDir, commonDir, objectDir].map((directory) => depthIn(path, directory)));
    if (depth > depthIn(path, workTree)) await share(fs, path, sharing!);
  }
  const changed: Partial<FileSystem> = {
    async open(path, mode, permissions) {
      // A log that is already there may be another user's.
      const isNew = mode === "append" ? !(await fs.lstat(path)) : mode !== "read";
      const file = await fs.open(path, mode, permissions);
      try {
        if (isNew) await created(path);
      } catch (error) {
        await file.close();
        await fs.unlink(path);
        throw error;
      }
      return file;
    },
    mkdir: (path) => fs.mkdir(path).then(() => created(path)),
  };
  return overriding(fs, changed);
}

/** Shares all that is in a directory already, as in a repository that has just been made. */
export async function shareFiles(fs: FileSystem, path: string, value: string | null): Promise<void> {
  const sharing = parseSharing(value);
  if (!sharing) return;
  await share(fs, path, sharing);
  if ((await fs.lstat(path))?.kind !== "directory") return;
  for (const { name } of await fs.readdir(path)) await shareFiles(fs, `${path}/${name}`, value);
}
