import type { FileSystem } from "@packwire/fs";

/** Says when a file has been replaced. Empty if there is none. */
export async function versionAt(fs: FileSystem, path: string): Promise<string> {
  const stat = await fs.stat(path);
  return stat
    ? [stat.ino, stat.size, stat.mtimeSeconds, stat.mtimeNanoseconds, stat.ctimeNanoseconds].join()
    : "";
}
