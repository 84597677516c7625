import { GitError } from "@packwire/bytes";
import type { FetchResult } from "@packwire/client";
import { currentBranch } from "@packwire/client/internal";
import type { Config } from "@packwire/config";
import type { DirectoryStore } from "@packwire/store";
import { type MergeBranchOptions, type MergeOutcome, merge } from "@packwire/worktree";
import type { FetchOptions } from "./transfer.ts";

export interface PullOptions extends Omit<FetchOptions, "force">, MergeBranchOptions {
  /** Hears of the fetch, before anything is merged. */
  onFetched?: (result: FetchResult) => void | Promise<void>;
}

/** Packwire does not rebase, so a configuration that asks for that can only fast-forward. `fastForward` overrides it. */
function reconciliation(config: Config, branch: string | undefined): MergeBranchOptions["fastForward"] {
  const rebases = [`branch.${branch}.rebase`, "pull.rebase"]
    .map((key) => config.getBooleanOr(key, "merges", "m", "interactive", "i"))
    .find((value) => value !== undefined);
  return rebases ? "only" : config.getBooleanOr("pull.ff", "only");
}

export async function pullRemote(
  store: DirectoryStore,
  fetch: (options: FetchOptions) => Promise<FetchResult>,
  options: PullOptions,
): Promise<MergeOutcome> {
  const { reflogAction = "pull" } = options;
  if (store.workTree === undefined)
    throw new GitError("invalid-argument", "this operation must be run in a work tree");
  if (await store.fs.lstat(`${store.gitDir}/MERGE_HEAD`))
    throw new GitError("busy", "a merge is not finished: commit it or abort it first");
  const result = await fetch({ ...options, reflogAction, fetchHead: true });
  await options.onFetched?.(result);
  if (!result.ok) throw new GitError("remote", "some refs could not be fetched, so nothing is merged");
  if (!result.refs.some(({ listing }) => listing === "merge"))
    throw new GitError(
      "not-found",
      "there is nothing to merge: name a branch, or give the current one an upstream",
    );
  const fastForward =
    options.fastForward ?? reconciliation(await store.readConfig(), await currentBranch(store));
  return merge(store, "FETCH_HEAD", { ...options, reflogAction, fastForward });
}
