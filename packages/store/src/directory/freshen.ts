import type { FileSystem } from "@packwire/fs";

/** Marks a file as recent, so that a gc does not prune what is about to be referred to. False if it cannot. */
export async function freshen(fs: FileSystem, path: string): Promise<boolean> {
  // An empty file is what a power cut leaves of an object that was never synced.
  if (!(await fs.stat(path))?.size) return false;
  return fs.touch(path).then(
    () => true,
    () => false,
  );
}
