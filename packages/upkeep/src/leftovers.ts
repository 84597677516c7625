import { decodeText } from "@packwire/bytes";
import { type FileSystem, removeTree } from "@packwire/fs";
import { ifExists, isOwnerRunning } from "@packwire/fs/internal";
import type { DirectoryStore } from "@packwire/store";
import { PASSING_KEEP } from "@packwire/store/internal";

/** No push stays in quarantine, and no write in its temporary file, for this long. */
const ABANDONED_SECONDS = 24 * 3600;
/** A writer that cannot be asked after is taken to be at work for this long after it last wrote. */
const QUIET_SECONDS = 3600;

/** Seconds since a file was last written. Without one, minus infinity. */
export async function ageOf(fs: FileSystem, path: string): Promise<number> {
  return Date.now() / 1000 - ((await fs.lstat(path))?.mtimeSeconds ?? Infinity);
}

async function namesIn(fs: FileSystem, directory: string): Promise<string[]> {
  return ((await ifExists(fs.readdir(directory))) ?? []).map(({ name }) => name);
}

/** Removes the temporary files, quarantines and passing `.keep` files of writers that have died. */
export async function sweepLeftovers({ fs, objectDir, commonDir }: DirectoryStore): Promise<void> {
  const isAbandoned = async (path: string, mark: string): Promise<boolean> =>
    isOwnerRunning(fs, mark) === false || (await ageOf(fs, path)) > ABANDONED_SECONDS;
  for (const directory of [objectDir, `${objectDir}/pack`, `${objectDir}/info`, `${commonDir}/info`]) {
    for (const name of await namesIn(fs, directory)) {
      const path = `${directory}/${name}`;
      if (/^(?:tmp_|incoming-|\.tmp-)/.test(name)) {
        if (await isAbandoned(path, name)) await ifExists(removeTree(fs, path));
      } else if (name.endsWith(".keep")) {
        const note = decodeText((await ifExists(fs.readFile(path))) ?? new Uint8Array(0));
        if (note.startsWith(PASSING_KEEP) && (await isAbandoned(path, note))) await dropKeep(fs, path);
      }
    }
  }
}

/** A pack that was never given its index is of no use to anyone, and goes with its `.keep`. */
async function dropKeep(fs: FileSystem, path: string): Promise<void> {
  const stem = path.slice(0, -".keep".length);
  for (const extension of (await fs.lstat(`${stem}.idx`))
    ? []
    : [".pack", ".rev", ".promisor", ".bitmap", ".mtimes"])
    await ifExists(fs.unlink(stem + extension));
  await ifExists(fs.unlink(path));
}

/** A sign that someone is writing, who may be about to name an object that nothing names yet. */
export async function findWriter({ fs, objectDir, commonDir }: DirectoryStore): Promise<string | undefined> {
  const isRecent = async (path: string): Promise<boolean> => (await ageOf(fs, path)) < QUIET_SECONDS;
  for (const directory of [objectDir, `${objectDir}/pack`]) {
    for (const name of await namesIn(fs, directory)) {
      const path = `${directory}/${name}`;
      // Of git's temporary files, only a quarantine is a sign: its own gc takes no notice of the others.
      const isQuarantine = /^(?:tmp_objdir-)?incoming-/.test(name);
      if (isOwnerRunning(fs, name) ?? (isQuarantine && (await isRecent(path)))) return path;
    }
  }
  const pending = [`${commonDir}/refs`, `${commonDir}/reftable`];
  for (const directory of pending) {
    for (const { name, kind } of (await ifExists(fs.readdir(directory))) ?? []) {
      const path = `${directory}/${name}`;
      if (kind === "directory") pending.push(path);
      else if (name.endsWith(".lock") && (await isRecent(path))) return path;
    }
  }
  return undefined;
}
