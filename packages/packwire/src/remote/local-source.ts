import { isGitError } from "@packwire/bytes";
import { type FetchSource, openBundle } from "@packwire/client";
import { type FileSystem, streamFile } from "@packwire/fs";
import type { RemoteUrl } from "@packwire/protocol";
import { locateLocal } from "./local.ts";

async function isRepository(fs: FileSystem, path: string): Promise<boolean> {
  try {
    await locateLocal(fs, path);
    return true;
  } catch (error) {
    if (isGitError(error, "not-found")) return false;
    throw error;
  }
}

/** The file that a path means, with `.bundle` added if need be. A repository of that name comes first. */
async function findBundle(fs: FileSystem, given: string): Promise<string | undefined> {
  for (const path of [given, `${given}.bundle`])
    if ((await fs.stat(path))?.kind === "file") return (await isRepository(fs, given)) ? undefined : path;
  return undefined;
}

export async function isLocalSource(fs: FileSystem, path: string): Promise<boolean> {
  return (await findBundle(fs, path)) !== undefined || isRepository(fs, path);
}

export async function openLocalBundle(fs: FileSystem, url: RemoteUrl): Promise<FetchSource | undefined> {
  const path = await findBundle(fs, url.path);
  return path === undefined ? undefined : { ...(await openBundle(path, () => streamFile(fs, path))), url };
}
