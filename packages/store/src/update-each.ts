import { type GitError, isGitError } from "@packwire/bytes";
import type { RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";

export interface UpdateEachOptions extends RefUpdateOptions {
  /** All or none. */
  atomic?: boolean;
  /** Runs once, when the first updates are locked and checked, and before any is made. */
  beforeFirst?: () => Promise<void>;
}

/** Makes as many of the updates as it can, in order. Returns for each the error that refused it, if any. */
export async function updateEach(
  refs: RefStore,
  updates: readonly RefUpdate[],
  options: UpdateEachOptions = {},
): Promise<(GitError | undefined)[]> {
  let { beforeFirst, objects } = options;
  async function attempt(some: readonly RefUpdate[]): Promise<GitError | undefined> {
    let transaction: RefTransaction;
    try {
      transaction = await refs.prepare(some, { ...options, objects });
    } catch (error) {
      if (isGitError(error)) return error;
      throw error;
    }
    try {
      await beforeFirst?.();
      beforeFirst = objects = undefined;
      await transaction.commit();
      return undefined;
    } finally {
      await transaction.abort();
    }
  }

  // One transaction syncs its files side by side, so it is tried first even when it need not be atomic.
  const failure = updates.length > 0 ? await attempt(updates) : undefined;
  // A hook's veto is of the whole transaction.
  if (!failure || options.atomic || updates.length === 1 || failure.code === "forbidden")
    return updates.map(() => failure);
  const failures: (GitError | undefined)[] = [];
  for (const update of updates) failures.push(await attempt([update]));
  return failures;
}
