import { ifExists } from "@packwire/fs/internal";
import type { DirectoryStore } from "@packwire/store";

/** Counts the loose refs, and finds the locks among them. It stops soon after it has counted `most`. */
export async function listRefFiles(
  { fs, commonDir, refFormat }: DirectoryStore,
  most: number = Infinity,
): Promise<{ count: number; locks: string[] }> {
  const found = { count: 0, locks: [] as string[] };
  const pending = [`${commonDir}/${refFormat === "reftable" ? "reftable" : "refs"}`];
  for (const directory of pending) {
    if (found.count > most) break;
    for (const { name, kind } of (await ifExists(fs.readdir(directory))) ?? []) {
      if (kind === "directory") pending.push(`${directory}/${name}`);
      else if (name.endsWith(".lock")) found.locks.push(`${directory}/${name}`);
      else if (refFormat !== "reftable") found.count++;
    }
  }
  return found;
}
