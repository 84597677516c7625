import { isGitError } from "@packwire/bytes";
import { ConfigFile } from "@packwire/config";
import { type FileSystem, LockFile, makeDirectories, streamFile, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { findAlternates } from "./alternates.ts";
import { initStore } from "./init.ts";
import { largeFileHome } from "./large-files.ts";
import type { DirectoryStore, StoreOptions } from "./open.ts";
import { READ_ONLY } from "./temporary-name.ts";

const OBJECT_FILE =
  /^(?:[0-9a-f]{2}\/[0-9a-f]+|pack\/(?!tmp_)[^./]+\.(?:pack|idx|rev|bitmap|promisor|mtimes))$/;
const LARGE_FILE = /^..\/..\/[0-9a-f]{64}$/;
const MOST_PASSES = 10;

/** These describe the source's own directory. */
const OWN_SETTINGS = ["core.worktree", "extensions.worktreeConfig", "lfs.storage"];

async function listFiles(fs: FileSystem, directory: string, pattern: RegExp): Promise<string[]> {
  const [files, pending] = [[] as string[], [""]];
  for (const prefix of pending) {
    for (const { name, kind } of (await ifExists(fs.readdir(`${directory}/${prefix}`))) ?? []) {
      if (kind === "directory" && !name.startsWith("tmp_")) pending.push(`${prefix}${name}/`);
      else if (pattern.test(prefix + name)) files.push(prefix + name);
    }
  }
  return files;
}

/** A second name for a file that never changes, or where the file system has none, a copy. */
async function share(fs: FileSystem, from: string, to: string): Promise<void> {
  await makeDirectories(fs, parentPath(to));
  try {
    if (fs.link) return await fs.link(from, to);
  } catch (error) {
    if (!isGitError(error, "io")) throw error;
  }
  await writeNewFile(fs, to, streamFile(fs, from), { permissions: READ_ONLY, sync: true });
}

/** A gc may be moving objects from file to file, so it goes on until a listing has nothing new. */
async function shareAll(fs: FileSystem, from: string, to: string, pattern: RegExp): Promise<void> {
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    let isSettled = true;
    for (const name of await listFiles(fs, from, pattern)) {
      if (await fs.lstat(`${to}/${name}`)) continue;
      isSettled = false;
      await ifExists(share(fs, `${from}/${name}`, `${to}/${name}`));
    }
    if (isSettled) return;
  }
}

/** Makes a bare repository at `path` that has all of another's, borrowed objects included, and depends on it for nothing. */
export async function copyRepository(
  source: DirectoryStore,
  fs: FileSystem,
  path: string,
  options: StoreOptions,
): Promise<void> {
  const { hash, refFormat, commonDir, objectDir } = source;
  // The refs are read first, so the objects that are found afterwards include theirs.
  const [head, refs] = [await source.refs.read("HEAD"), await source.refs.list()];
  const fork = await initStore(fs, path, { ...options, bare: true, hash, refFormat });
  try {
    for (const directory of [objectDir, ...(await findAlternates(fs, objectDir, [], options.onWarning))])
      await shareAll(fs, directory, fork.objectDir, OBJECT_FILE);
    const home = largeFileHome(commonDir, await source.readConfig());
    await shareAll(fs, `${home}/objects`, `${path}/lfs/objects`, LARGE_FILE);
    await fork.updateShallow({ add: await source.readShallow() });
    await fork.refs.initialize(refs.filter(({ target }) => !target));
    const symbolic = refs.flatMap(({ name, target }) => (target ? { name, value: { target } } : []));
    await fork.refs.update([...symbolic, { name: "HEAD", value: head, noDeref: true }], { skipReflog: true });
    const config = new ConfigFile(await ifExists(fs.readFile(`${commonDir}/config`))).set(
      "core.bare",
      "true",
    );
    for (const key of OWN_SETTINGS) config.unset(key);
    await LockFile.replace(fork.fs, `${path}/config`, () => config.encode());
  } finally {
    await fork.close();
  }
}
