// Who may lock and unlock what. A store's list is kept in order of path.

import { compareText, encodeText, GitError, limitExceeded, quote } from "@packwire/bytes";
import { type FileLock, type FileLockStore, fileLocksOf, type Store } from "@packwire/store";

export interface LockOptions<User> {
  /** The name under which a user holds locks. No two users may share one. Default: the user, if that is a string. */
  ownerOf?(user: User): string;
  /** Whether a user who may write to the repository `name` may also remove another's lock. Default: nobody may. */
  mayForceUnlock?(request: { user: User; name: string; lock: FileLock }): boolean | Promise<boolean>;
  /** In one repository. Default: 5,000. */
  maxLocks?: number;
}

const LONGEST_PATH = 4096;
/** The list is read and written whole, and has to fit in one row of a Durable Object. */
const LARGEST_LIST = 1.5 * 2 ** 20;

/** A repository's locks, in order of path. A store that cannot keep any has none. */
export async function listLocks(store: Store): Promise<readonly FileLock[]> {
  return (await fileLocksOf(store)?.list()) ?? [];
}

/** One file has one spelling. git-lfs prints a path to other users as it is, so it holds no control character. */
export function checkLockPath(path: string): string {
  if (encodeText(path).length > LONGEST_PATH)
    throw new GitError("limit-exceeded", `a locked path may have ${LONGEST_PATH} bytes`);
  if (!/(?:^|\/)\.{0,2}(?:\/|$)|[\p{Cc}\p{Surrogate}]/u.test(path)) return path;
  throw new GitError("protocol", `${quote(path)} is not a printable path from the top of the repository`);
}

/** Locks a path, unless it is locked. Either way it gives the lock that is on it. */
export async function addLock(
  store: FileLockStore,
  path: string,
  owner: string,
  maxLocks = 5000,
): Promise<{ lock: FileLock; isNew: boolean }> {
  const lockedAt = new Date().toISOString().replace(/\.\d+/, "");
  const wanted = { id: crypto.randomUUID(), path, owner, lockedAt };
  let held: FileLock | undefined;
  await store.change((locks) => {
    held = locks.find((lock) => lock.path === path);
    if (held) return locks;
    if (locks.length >= maxLocks) throw limitExceeded("the number of locks", "maxLocks", maxLocks);
    const longer = [...locks, wanted].sort((a, b) => compareText(a.path, b.path));
    if (encodeText(JSON.stringify(longer)).length <= LARGEST_LIST) return longer;
    throw new GitError("limit-exceeded", `a repository's locks may take ${LARGEST_LIST} bytes in all`);
  });
  return { lock: held ?? wanted, isNew: !held };
}

/** Removes a lock, unless `check` throws. No id is used twice, so it is the lock that was checked. */
export async function removeLock(
  store: FileLockStore,
  id: string,
  check: (lock: FileLock) => Promise<void>,
): Promise<FileLock> {
  function findIn(locks: readonly FileLock[]): FileLock {
    const lock = locks.find((candidate) => candidate.id === id);
    if (!lock) throw new GitError("not-found", `there is no lock ${quote(id)}`);
    return lock;
  }
  const lock = findIn(await store.list());
  await check(lock);
  await store.change((locks) => locks.toSpliced(locks.indexOf(findIn(locks)), 1));
  return lock;
}
