import { GitError, quote } from "@packwire/bytes";
import type { FileStat, FileSystem } from "./file-system.ts";
import { ifExists } from "./operations.ts";
import { baseName, isAbsolutePath, withSlashes } from "./path.ts";

/**
 * A file system that reaches nothing outside the directory `root`, by `..` or by links. A relative path starts at the root.
 * What lies outside cannot be seen, and a change there fails as `unsafe-path`. No hook or filter is run on it, since a program
 * would not be confined. It does not guard against another process that swaps a link in while a call is under way.
 */
export async function confineFileSystem(fs: FileSystem, root: string): Promise<FileSystem> {
  const top = await fs.realpath(root);
  if ((await fs.stat(top))?.kind !== "directory")
    throw new GitError("not-found", `${quote(root)} is not a directory`);
  const inside = top.replace(/\/?$/, "/");
  const missing = (path: string): GitError => new GitError("not-found", `${quote(path)} does not exist`);

  /** The real path, with a final link followed only if `follow`. Undefined if it lies outside, or leads nowhere. */
  async function locate(path: string, follow: boolean): Promise<string | undefined> {
    const real = await realPathOf(path, follow);
    return real === top || real?.startsWith(inside) ? real : undefined;
  }

  /** The directories above the root can be seen to exist, so that a caller who climbs comes to an end. */
  async function visible(path: string, follow: boolean): Promise<string | undefined> {
    const real = await realPathOf(path, follow);
    const directory = real?.replace(/\/?$/, "/");
    return directory && (directory.startsWith(inside) || inside.startsWith(directory)) ? real : undefined;
  }

  async function statOf(path: string, follow: boolean): Promise<FileStat | undefined> {
    const real = await visible(path, follow);
    return real === undefined ? undefined : fs.lstat(real);
  }

  async function realPathOf(given: string, follow: boolean): Promise<string | undefined> {
    const path = withSlashes(isAbsolutePath(given) ? given : inside + given).replace(/(?<=[^/:])\/+$/, "");
    const name = baseName(path);
    let real: string | undefined;
    if (/^\.{0,2}$/.test(name)) real = await ifExists(fs.realpath(path));
    else {
      real = (await ifExists(fs.realpath(path.slice(0, -name.length))))?.replace(/\/?$/, "/").concat(name);
      if (real && follow && (await fs.lstat(real))?.kind === "symlink")
        real = await ifExists(fs.realpath(real));
    }
    return real;
  }

  const toRead = async (path: string, follow = true): Promise<string> =>
    (await locate(path, follow)) ?? Promise.reject(missing(path));

  /** A directory that is only missing has to say so, for callers make it and try again. */
  async function toChange(path: string, follow = false): Promise<string> {
    const real = await locate(path, follow);
    if (real !== undefined && real !== top) return real;
    const parent = withSlashes(path).replace(/\/*[^/]*\/*$/, "");
    if (
      real === undefined &&
      parent !== "" &&
      parent !== path &&
      !(await locate(parent, true).then((found) => (found ? fs.stat(found) : undefined)))
    ) {
      await toChange(parent, true);
      throw missing(parent);
    }
    throw new GitError("unsafe-path", `${quote(path)} is not inside ${quote(root)}`);
  }

  const { chmod, link, createWrittenThrough } = fs;
  return {
    open: async (path, mode, permissions) =>
      fs.open(await (mode === "read" ? toRead(path) : toChange(path, mode === "append")), mode, permissions),
    readFile: async (path) => fs.readFile(await toRead(path)),
    stat: (path) => statOf(path, true),
    lstat: (path) => statOf(path, false),
    readdir: async (path) => fs.readdir(await toRead(path)),
    readlink: async (path) => fs.readlink(await toRead(path, false)),
    realpath: async (path) => fs.realpath((await visible(path, true)) ?? (await toRead(path))),
    mkdir: async (path) => fs.mkdir((await locate(path, false)) ?? (await toChange(path))),
    rmdir: async (path) => fs.rmdir(await toChange(path)),
    unlink: async (path) => fs.unlink(await toChange(path)),
    rename: async (from, to) => fs.rename(await toChange(from), await toChange(to)),
    touch: async (path) => fs.touch(await toChange(path, true)),
    symlink: async (target, path) => fs.symlink(target, await toChange(path)),
    ...(chmod && {
      chmod: async (path, permissions) => chmod.call(fs, await toChange(path, true), permissions),
    }),
    ...(link && { link: async (from, to) => link.call(fs, await toRead(from), await toChange(to)) }),
    ...(createWrittenThrough && {
      createWrittenThrough: async (path, permissions) =>
        createWrittenThrough.call(fs, await toChange(path), permissions),
    }),
    platform: fs.platform,
  };
}
