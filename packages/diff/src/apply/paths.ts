import { GitError, quote } from "@packwire/bytes";
import { canonicalMode, FileMode, isReservedName } from "@packwire/object";
import type { FilePatch } from "@packwire/text-diff";
import type { PatchedFile, PatchFailure, PatchTarget } from "./target.ts";

/** Linux takes no longer path. It also bounds how deep the trees are. */
const LONGEST_PATH = 4096;

const unsafe = (path: string, why: string): GitError =>
  new GitError("unsafe-path", `refusing the path ${quote(path)}: ${why}`);

const directoriesAbove = (path: string): string[] =>
  Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index));

/** Fails if a patch names a path that no tree may have, or a mode that no file has. */
export function checkNames({ oldPath, newPath, oldMode, newMode }: FilePatch): void {
  for (const path of [oldPath, newPath]) {
    if (path === undefined) continue;
    if (path.length > LONGEST_PATH) throw unsafe(path, "it is too long");
    if (path.includes("\0")) throw unsafe(path, "it holds a NUL");
    const names = path.split("/");
    if (names.some((name) => /^\.{0,2}$/.test(name))) throw unsafe(path, "it leads out of its directory");
    if (names.some((name) => isReservedName(name, ".git"))) throw unsafe(path, "it has a spelling of .git");
    if ([oldMode, newMode].some((mode) => mode !== undefined && canonicalMode(mode) === FileMode.tree))
      throw new GitError("invalid-argument", `the patch gives ${quote(path)} the mode of a directory`);
  }
}

/** The outermost of a path's directories that is something else. It fails if that is a link. */
export async function findObstacle(path: string, modeAt: PatchTarget["modeAt"]): Promise<string | undefined> {
  for (const directory of directoriesAbove(path)) {
    const mode = await modeAt(directory);
    if (mode === FileMode.symlink) throw unsafe(path, "it is beyond a symbolic link");
    if (mode !== undefined && mode !== FileMode.tree) return directory;
  }
  return undefined;
}

/** The written files that would be inside another file, or in the place of a directory that stays. */
export async function* findClashes(
  target: PatchTarget,
  written: ReadonlyMap<string, PatchedFile>,
  removed: ReadonlySet<string>,
): AsyncIterable<PatchFailure> {
  const modeAfter = async (path: string): Promise<number | undefined> =>
    written.get(path)?.mode ?? (removed.has(path) ? undefined : target.modeAt(path));
  async function findSurvivor(directory: string, trackedOnly: boolean): Promise<string | undefined> {
    for await (const path of target.filesUnder(directory, trackedOnly)) if (!removed.has(path)) return path;
    return undefined;
  }
  for (const [path, { mode }] of written) {
    if (mode === FileMode.symlink && isReservedName(path.slice(path.lastIndexOf("/") + 1), ".gitmodules"))
      throw unsafe(path, ".gitmodules cannot be a link");
    const old = await target.modeAt(path);
    const isSubmodule = mode === FileMode.gitlink;
    const replacesDirectory = old === FileMode.tree || (old === FileMode.gitlink && !isSubmodule);
    const other =
      (await findObstacle(path, modeAfter)) ??
      (replacesDirectory ? await findSurvivor(path, isSubmodule) : undefined);
    if (other !== undefined)
      yield { path, reason: "exists", message: `${quote(other)} is in the way of ${quote(path)}` };
  }
}
