import { decodeText } from "@packwire/bytes";
import { type FileSystem, LockFile, removeTree } from "@packwire/fs";
import { ifExists, isOwnerRunning } from "@packwire/fs/internal";
import type { DirectoryStore } from "@packwire/store";
import { PASSING_KEEP, PRUNE_GATE } from "@packwire/store/internal";
import { PACK_COMPANIONS } from "./object-files.ts";
import { listRefFiles } from "./ref-files.ts";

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
  const textOf = async (path: string): Promise<string> =>
    decodeText((await ifExists(fs.readFile(path))) ?? new Uint8Array(0));
  const isAbandoned = async (path: string, mark: string): Promise<boolean> =>
    isOwnerRunning(fs, mark) === false || (await ageOf(fs, path)) > ABANDONED_SECONDS;
  for (const directory of [objectDir, `${objectDir}/pack`, `${objectDir}/info`, `${commonDir}/info`]) {
    const names = new Set(await namesIn(fs, directory));
    for (const name of names) {
      const path = `${directory}/${name}`;
      const stem = /^(pack-.*)\.(?:idx|rev|bitmap|mtimes)$/.exec(name)?.[1];
      if (stem) {
        // A pack is put in place before these, and removed before them.
        if (!names.has(`${stem}.pack`) && !(await fs.lstat(`${directory}/${stem}.pack`)))
          await ifExists(fs.unlink(path));
      } else if (/^(?:tmp_|incoming-|\.tmp-)/.test(name)) {
        if (await isAbandoned(path, name === PRUNE_GATE ? await textOf(path) : name))
          await ifExists(removeTree(fs, path));
      } else if (name.endsWith(".keep")) {
        const note = await textOf(path);
        if (note.startsWith(PASSING_KEEP) && (await isAbandoned(path, note))) await dropKeep(fs, path);
      }
    }
  }
}

/** A pack that was never given its index is of no use to anyone, and goes with its `.keep`. */
async function dropKeep(fs: FileSystem, path: string): Promise<void> {
  const stem = path.slice(0, -".keep".length);
  for (const extension of (await fs.lstat(`${stem}.idx`)) ? [] : [".pack", ...PACK_COMPANIONS])
    await ifExists(fs.unlink(stem + extension));
  await ifExists(fs.unlink(path));
}

/** A sign that someone is writing, who may be about to name an object that nothing names yet. */
export async function findWriter(store: DirectoryStore): Promise<string | undefined> {
  const { fs, objectDir } = store;
  const isRecent = async (path: string): Promise<boolean> => (await ageOf(fs, path)) < QUIET_SECONDS;
  for (const directory of [objectDir, `${objectDir}/pack`]) {
    for (const name of await namesIn(fs, directory)) {
      const path = `${directory}/${name}`;
      // Of git's temporary files, only a quarantine is a sign: its own gc takes no notice of the others.
      const isQuarantine = /^(?:tmp_objdir-)?incoming-/.test(name);
      if (isOwnerRunning(fs, name) ?? (isQuarantine && (await isRecent(path)))) return path;
    }
  }
  for (const path of (await listRefFiles(store)).locks) if (await isRecent(path)) return path;
  return undefined;
}

/** `withRecoverableLocks` names a file after each lock's owner. */
const LOCK_OWNER = /^tmp_lock_([0-9a-f]+)_(\d+)_/;
const LOCKED_AT_TOP = /^(?:packed-refs|HEAD|config|shallow|lfs-locks)\.lock$/;

/**
 * Removes the locks of writers that have died, and any on refs or settings that is an hour old. Unless one is known to
 * have died, no more than `mostRefs` loose refs are looked through.
 */
export async function sweepLocks(store: DirectoryStore, mostRefs: number): Promise<void> {
  const { fs, commonDir } = store;
  const names = await namesIn(fs, commonDir);
  const deadOwners: string[] = [];
  for (const name of names) {
    const [, scope, pid] = LOCK_OWNER.exec(name) ?? [];
    const path = `${commonDir}/${name}`;
    if (
      pid &&
      (isOwnerRunning(fs, `pw${scope}p${pid}_`) === false || (await ageOf(fs, path)) > QUIET_SECONDS)
    )
      deadOwners.push(path);
  }
  const { locks } = await listRefFiles(store, deadOwners.length > 0 ? Infinity : mostRefs);
  locks.push(...names.filter((name) => LOCKED_AT_TOP.test(name)).map((name) => `${commonDir}/${name}`));
  const held = new Set<number | undefined>();
  for (const path of locks) {
    if ((await ageOf(fs, path)) > QUIET_SECONDS) await ifExists(fs.unlink(path));
    else if (deadOwners.length > 0) {
      // Taking it is what takes over a dead writer's, in a way that is safe beside others that try the same.
      await LockFile.replace(fs, path.slice(0, -".lock".length), () => undefined, {
        timeout: 0,
        noFollow: true,
      }).catch(async () => held.add((await fs.lstat(path))?.ino));
    }
  }
  for (const path of deadOwners) if (!held.has((await fs.lstat(path))?.ino)) await ifExists(fs.unlink(path));
}
