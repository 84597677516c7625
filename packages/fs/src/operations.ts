import { type ByteInput, type ByteStream, isGitError, streamRange, toByteStream } from "@packwire/bytes";
import type { FileSystem } from "./file-system.ts";
import { isAbsolutePath, parentPath, withSlashes } from "./path.ts";

/** Turns `not-found` into undefined. */
export async function ifExists<Value>(operation: Promise<Value>): Promise<Value | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (isGitError(error, "not-found")) return undefined;
    throw error;
  }
}

/** A file's content in chunks. It is opened at the first, and closed when the loop ends. */
export async function* streamFile(fs: FileSystem, path: string): ByteStream {
  const file = await fs.open(path, "read");
  try {
    yield* streamRange(file);
  } finally {
    await file.close();
  }
}

/** Creates a file that must not exist. If writing fails, it is removed again. */
export async function writeNewFile(
  fs: FileSystem,
  path: string,
  content: ByteInput,
  options: { permissions?: number; sync?: boolean } = {},
): Promise<void> {
  const file = await fs.open(path, "create", options.permissions);
  try {
    try {
      if (content instanceof Uint8Array) await file.write(content);
      else for await (const chunk of toByteStream(content)) await file.write(chunk);
      if (options.sync) await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    await ifExists(fs.unlink(path));
    throw error;
  }
}

/** Makes a directory and any missing parents. Returns those that it made, outermost first. */
export async function makeDirectories(fs: FileSystem, path: string): Promise<string[]> {
  if ((await fs.stat(path))?.kind === "directory") return [];
  const parent = parentPath(path);
  const made = parent === path ? [] : await makeDirectories(fs, parent);
  try {
    await fs.mkdir(path);
    return [...made, path];
  } catch (error) {
    if (isGitError(error, "already-exists") && (await fs.stat(path))?.kind === "directory") return made;
    await removeEmptyDirectories(fs, made);
    throw error;
  }
}

/** Undoes `makeDirectories`, from the innermost out, as far as they are still empty. */
export async function removeEmptyDirectories(fs: FileSystem, paths: readonly string[]): Promise<void> {
  try {
    for (const path of paths.toReversed()) await ifExists(fs.rmdir(path));
  } catch (error) {
    if (!isGitError(error)) throw error;
  }
}

/** Removes a file, a link, or a directory and all in it. A link's target is never touched. */
export async function removeTree(fs: FileSystem, path: string): Promise<void> {
  if ((await fs.lstat(path))?.kind !== "directory") return ifExists(fs.unlink(path));
  for (const { name } of await fs.readdir(path)) await removeTree(fs, `${path}/${name}`);
  await fs.rmdir(path);
}

/**
 * An absolute path that reaches the real directory `root` by a link, a short name or another drive, as one that starts with `root`.
 * Links below the root are not followed, and any other path stays as it is.
 */
export async function spellFrom(fs: FileSystem, root: string, given: string): Promise<string> {
  const path = withSlashes(given);
  if (!isAbsolutePath(path) || path.startsWith(`${root}/`)) return given;
  for (const { index } of path.matchAll(/(?<=[^/:])(?:\/|$)/g))
    if ((await fs.realpath(path.slice(0, index)).catch(() => undefined)) === root)
      return root + path.slice(index);
  return given;
}
