import { GitError, quote } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { baseName, ifExists } from "@packwire/fs/internal";
import type { RepositoryLocation } from "@packwire/store";
import { findRepository } from "@packwire/store";

/** The packs, indexes and loose objects of a repository, or the one pack that a path names. */
export async function findFiles(
  fs: FileSystem,
  given: string | RepositoryLocation,
): Promise<{ name: string; paths: string[] }> {
  if (typeof given === "string" && (await fs.stat(given))?.kind === "file") {
    const stem = /^(.*)\.(?:pack|idx)$/s.exec(given)?.[1];
    const paths = stem && (await fs.stat(`${stem}.idx`)) ? [`${stem}.pack`, `${stem}.idx`] : [given];
    return { name: baseName(given), paths };
  }
  const location = typeof given === "string" ? await findRepository(fs, given) : given;
  if (!location)
    throw new GitError("not-a-repository", `${quote(String(given))} is not a repository or a pack`);
  const paths: string[] = [];
  for (const { name: directory } of await fs.readdir(location.objectDir)) {
    if (!/^(?:pack|[0-9a-f]{2})$/.test(directory)) continue;
    for (const { name } of (await ifExists(fs.readdir(`${location.objectDir}/${directory}`))) ?? [])
      if (/^[0-9a-f]+$|^(?!tmp_).*\.(?:pack|idx)$/.test(name))
        paths.push(`${location.objectDir}/${directory}/${name}`);
  }
  return { name: baseName(location.workTree ?? location.gitDir), paths };
}
