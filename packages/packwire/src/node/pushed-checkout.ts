import { isGitError } from "@packwire/bytes";
import { nodeFileSystem } from "@packwire/fs/node";
import type { ObjectId } from "@packwire/oid";
import type { Verdict } from "@packwire/server";
import { openStore, type RepositoryLocation, type StoreOptions } from "@packwire/store";
import { followBranch } from "@packwire/worktree/internal";
import { withFilters } from "../repository/filters.ts";

/** Checks a pushed commit out in the work tree that is on its branch, or says why that would lose something. */
export async function checkOutPushed(
  location: RepositoryLocation,
  commit: ObjectId,
  options: StoreOptions,
): Promise<Verdict> {
  // The server's own index file, if it names one, is not this work tree's.
  const env = { ...(options.env ?? process.env), GIT_INDEX_FILE: undefined };
  const store = await openStore(nodeFileSystem, location, { ...options, env });
  try {
    await followBranch(store, commit, await withFilters(store, { env }));
    return true;
  } catch (error) {
    if (isGitError(error, "local-changes")) return error.message;
    throw error;
  } finally {
    await store.close();
  }
}
