import { GitError } from "@packwire/bytes";
import type { FetchResult } from "@packwire/client";
import { currentBranch } from "@packwire/client/internal";
import type { Config } from "@packwire/config";
import type { DirectoryStore } from "@packwire/store";
import { type MergeBranchOptions, type MergeOutcome, merge } from "@packwire/worktree";
import { checkReadyToPull, hasDiverged } from "@packwire/worktree/internal";
import type { FetchOptions } from "./transfer.ts";

export interface PullOptions extends Omit<FetchOptions, "force">, MergeBranchOptions {
  /** False merges, whatever `pull.rebase` says. */
  rebase?: false;
  /** Hears of the fetch, before anything is merged. */
  onFetched?: (result: FetchResult) => void | Promise<void>;
}

function asksForRebase(config: Config, branch: string | undefined): boolean {
  const values = [`branch.${branch}.rebase`, "pull.rebase"].map((key) =>
    config.getBooleanOr(key, "merges", "m", "interactive", "i"),
  );
  return Boolean(values.find((value) => value !== undefined));
}

export async function pullRemote(
  store: DirectoryStore,
  fetch: (options: FetchOptions) => Promise<FetchResult>,
  options: PullOptions,
): Promise<MergeOutcome> {
  const { reflogAction = "pull" } = options;
  const config = await store.readConfig();
  const rebases = options.rebase ?? asksForRebase(config, await currentBranch(store));
  const autoStash =
    options.autoStash ??
    config.getBoolean("pull.autoStash") ??
    (rebases ? (config.getBoolean("rebase.autoStash") ?? false) : undefined);
  await checkReadyToPull(store, options, rebases && !autoStash);
  const result = await fetch({ ...options, reflogAction, fetchHead: true });
  await options.onFetched?.(result);
  if (!result.ok) throw new GitError("remote", "some refs could not be fetched, so nothing is merged");
  if (!result.refs.some(({ listing }) => listing === "merge"))
    throw new GitError(
      "not-found",
      "there is nothing to merge: name a branch, or give the current one an upstream",
    );
  // Packwire does not rebase, so a configuration that asks for that can only fast-forward. `fastForward` overrides it.
  const fastForward = options.fastForward ?? (rebases ? "only" : config.getBooleanOr("pull.ff", "only"));
  if (fastForward === "only" && (await hasDiverged(store))) {
    const obstacle =
      rebases && !options.fastForward
        ? "the rebase that pull.rebase asks for is not supported"
        : "cannot be fast-forwarded";
    throw new GitError("not-fast-forward", `the branches have diverged, and ${obstacle}`);
  }
  return merge(store, "FETCH_HEAD", { ...options, reflogAction, fastForward, autoStash });
}
