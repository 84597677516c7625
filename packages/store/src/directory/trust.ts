// A repository's configuration can run programs, so git does not use every repository that it comes upon. Only settings
// from outside the repository have a say in that.

import { GitError, quote } from "@packwire/bytes";
import { type Environment, expandPath } from "@packwire/config";
import type { FileSystem } from "@packwire/fs";
import { ifExists, isAbsolutePath } from "@packwire/fs/internal";
import { readConfig } from "./settings.ts";

async function isListed(fs: FileSystem, path: string, value: string, env: Environment): Promise<boolean> {
  const entry = value.startsWith("~/") ? expandPath(value, env.HOME) : value;
  if (entry === "*") return true;
  if (!isAbsolutePath(entry) && entry !== ".") return false;
  const isTree = entry.endsWith("/*");
  const real = await ifExists(fs.realpath(isTree ? entry.slice(0, -1) : entry));
  return real !== undefined && (isTree ? path.startsWith(real.replace(/\/?$/, "/")) : path === real);
}

/** Refuses a repository that belongs to another user, unless `safe.directory` lists the first of its paths. */
export async function checkOwner(
  fs: FileSystem,
  paths: readonly [string, string],
  uid: number,
  env: Environment,
): Promise<void> {
  const trusted = uid === 0 ? [0, Number(env.SUDO_UID)] : [uid];
  const stats = await Promise.all(paths.map((path) => fs.stat(path)));
  if (stats.every((stat) => trusted.includes(stat?.uid ?? -1))) return;
  const [path] = paths;
  let safe = false;
  // An empty value clears the list.
  for (const { value } of (await readConfig(fs, { env })).find("safe.directory"))
    safe = value ? safe || (await isListed(fs, path, value, env)) : false;
  if (safe) return;
  throw new GitError(
    "unsafe-path",
    `detected dubious ownership in repository at ${quote(path)}: list it in safe.directory to trust it`,
  );
}

/** Under `safe.bareRepository=explicit`, refuses a git directory that was only found, as one inside a clone's files could be. */
export async function checkImplicitBare(fs: FileSystem, path: string, env: Environment): Promise<void> {
  if (/\/\.git(?:$|\/(?:worktrees|modules)\/)/.test(path)) return;
  const rule = (await readConfig(fs, { env })).get("safe.bareRepository") ?? "all";
  if (rule === "all") return;
  if (rule !== "explicit")
    throw new GitError("invalid-config", `bad value ${quote(rule)} for 'safe.bareRepository'`);
  throw new GitError(
    "unsafe-path",
    `cannot use bare repository ${quote(path)} (safe.bareRepository is 'explicit')`,
  );
}
