import { type GitError, isGitError } from "@packwire/bytes";
import type { RefStore, RefTransaction, RefUpdate, RefUpdateOptions } from "./refs.ts";

export interface UpdateEachOptions extends Omit<RefUpdateOptions, "onRefused"> {
  /** All or none. */
  atomic?: boolean;
  /** Runs once, when the first updates are locked and checked, and before any is made. */
  beforeFirst?: () => Promise<void>;
}

/** Makes as many of the updates as it can. Returns for each the error that refused it, if any. */
export async function updateEach(
  refs: RefStore,
  updates: readonly RefUpdate[],
  options: UpdateEachOptions = {},
): Promise<(GitError | undefined)[]> {
  let { beforeFirst, objects } = options;
  const failures = new Map<RefUpdate, GitError>();
  const onRefused = options.atomic
    ? undefined
    : (update: RefUpdate, error: GitError) => failures.set(update, error);

  /** Returns the error that refused all of them together. */
  async function attempt(some: readonly RefUpdate[]): Promise<GitError | undefined> {
    for (const update of some) failures.delete(update);
    let transaction: RefTransaction;
    try {
      transaction = await refs.prepare(some, { ...options, objects, onRefused });
    } catch (error) {
      if (!isGitError(error)) throw error;
      for (const update of some) failures.set(update, error);
      return error;
    }
    try {
      if (some.every((update) => failures.has(update))) return undefined;
      await beforeFirst?.();
      beforeFirst = objects = undefined;
      await transaction.commit();
      return undefined;
    } finally {
      await transaction.abort();
    }
  }

  const failure = updates.length > 0 ? await attempt(updates) : undefined;
  // A hook's veto is of the whole transaction. Any other such error may be one update's fault.
  if (failure && failure.code !== "forbidden" && !options.atomic && updates.length > 1) {
    for (const update of updates) await attempt([update]);
  } else if (updates.some((update) => update.value === null && !failures.has(update))) {
    // A deletion may have made room.
    const crowded = updates.filter((update) => failures.get(update)?.code === "ref-conflict");
    if (crowded.length > 0) await attempt(crowded);
  }
  return updates.map((update) => failures.get(update));
}
