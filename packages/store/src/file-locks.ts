/** One user's claim on a path, in every branch, made through the locking API of Git LFS. */
export interface FileLock {
  readonly id: string;
  /** From the top of the repository. */
  readonly path: string;
  /** Empty if another server did not say. */
  readonly owner: string;
  /** In ISO 8601. */
  readonly lockedAt: string;
}

/** A repository's locks, as one short list. No fetch or push reaches it, and a fork starts without it. */
export interface FileLockStore {
  /** As they are now, in the order in which they were stored. */
  list(): Promise<readonly FileLock[]>;
  /**
   * Atomically and durably replaces the list. If `edit` throws, or returns the list that it was given, nothing changes.
   * After a lost race it may be called again.
   */
  change(edit: (locks: readonly FileLock[]) => readonly FileLock[]): Promise<void>;
}

export function isLockList(locks: readonly (FileLock | null)[] | undefined): locks is readonly FileLock[] {
  return (
    Array.isArray(locks) &&
    locks.every((lock) =>
      [lock?.id, lock?.path, lock?.owner, lock?.lockedAt].every((field) => typeof field === "string"),
    )
  );
}
