import { GitError, isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { Conflict, MergeResult } from "@packwire/diff";
import { writeCommit } from "@packwire/graph";
import { chooseSigner, withEncoding } from "@packwire/graph/internal";
import {
  applyCleanup,
  cleanupMode,
  commentPrefixOf,
  mergeTagHeaders,
  squashMessage,
} from "@packwire/history/internal";
import type { ObjectId } from "@packwire/oid";
import type { DirectoryStore } from "@packwire/store";
import { requireIdentity } from "@packwire/store/internal";
import { peel } from "@packwire/walk";
import { applyAutostash, createAutostash, findLocalChanges } from "../merge/autostash.ts";
import { conflictsHint, draftMessage } from "../merge/messages.ts";
import { type MergeBranchOptions, withMergeDefaults } from "../merge/options.ts";
import { type MergePlan, planMerge } from "../merge/plan.ts";
import { rerere } from "../merge/rerere.ts";
import { checkOutMerge } from "../merge/result.ts";
import { type MergeSource, resolveHeads } from "../merge/sources.ts";
import {
  endMerge,
  endPendingCommit,
  readMergeHeads,
  removeStateFiles,
  removeStateRef,
  writeStateFile,
} from "../merge/state.ts";
import { runStrategy } from "../merge/strategies.ts";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex, viewIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { checkSubmodulesStay } from "../submodules.ts";
import { listPaths, localChanges } from "../update/guard.ts";
import { carryOver, differencesFrom } from "../update/move.ts";
import type { Workspace } from "../workspace.ts";
import { moveTo } from "./reset.ts";

export interface MergeOutcome {
  /** After `staged` and `conflicts`, finish with `commit` or go back with `abortMerge`. */
  readonly status: "up-to-date" | "fast-forward" | "merged" | "staged" | "conflicts";
  /** Where `HEAD` was, and where it is. */
  readonly before: ObjectId | undefined;
  readonly after: ObjectId;
  /** The commits that were merged in. */
  readonly merged: readonly ObjectId[];
  readonly conflicts: readonly Conflict[];
  /** What happened, for people. */
  readonly messages: readonly string[];
}

async function checkNothingPending({ store }: Workspace, index: Index): Promise<void> {
  const isMerging = index.unmerged.length > 0 || (await readMergeHeads(store)).length > 0;
  const pending = isMerging ? "merge" : (await store.refs.read("CHERRY_PICK_HEAD")) && "cherry-pick";
  if (pending) throw new GitError("busy", `a ${pending} is not finished: commit it or abort it first`);
}

/** What a pull checks before it fetches. One that would rebase needs a clean work tree. */
export function checkReadyToPull(
  store: DirectoryStore,
  options: WorkTreeOptions,
  needsClean: boolean,
): Promise<void> {
  return viewIndex(store, options, async (workspace, index) => {
    await checkNothingPending(workspace, index);
    await checkSubmodulesStay(workspace, index, "pull");
    const changed = needsClean ? await findLocalChanges(workspace, index) : [];
    if (changed.length > 0)
      throw new GitError("busy", `cannot pull with rebase: ${listPaths(changed)} have changes`);
  });
}

/** Brings the index and the files to the merge's result, which for a fast-forward is undefined. */
async function carryOut(
  workspace: Workspace,
  index: Index,
  plan: MergePlan,
  options: MergeBranchOptions,
): Promise<MergeResult | undefined> {
  const tree = await workspace.headTree();
  if (!plan.strategy)
    return void (await carryOver(
      workspace,
      index,
      tree,
      await peel(workspace.store.objects, plan.parents[0]!, "tree"),
    ));
  const staged = await differencesFrom(workspace, index, tree);
  if (staged.length > 0) throw new GitError("conflict", localChanges(staged.map(({ path }) => path)).message);
  const result = await runStrategy(workspace, index, plan, options);
  await checkOutMerge(workspace, index, tree!, result, plan.strategy === "ort").catch((cause) => {
    throw isGitError(cause, "local-changes") ? new GitError("conflict", cause.message, { cause }) : cause;
  });
  return result;
}

async function commitMerge(
  { objects }: DirectoryStore,
  config: Config,
  { heads, parents }: MergePlan,
  tree: ObjectId,
  draft: string,
  options: MergeBranchOptions,
): Promise<ObjectId> {
  const mode = options.cleanup ?? cleanupMode(config, undefined, false);
  const message = applyCleanup((await options.beforeCommit?.(draft)) ?? draft, mode, commentPrefixOf(config));
  if (!message)
    throw new GitError("nothing-to-commit", "the message is empty, so the merge is not committed");
  const commit = {
    tree,
    parents,
    author: requireIdentity("author", config, options),
    committer: requireIdentity("committer", config, options),
    headers: await mergeTagHeaders(
      objects,
      heads.map(({ id }) => id),
    ),
    message,
  };
  return writeCommit(objects, withEncoding(commit, config, options.encoding), {
    sign: options.sign || undefined,
  });
}

/**
 * As `git merge`, of revisions or by default the upstream. Conflicts are an outcome. What stops a merge from starting is
 * an error, and changes no file: `local-changes` for a fast-forward, `conflict` for a real merge, or `not-fast-forward`.
 */
export async function merge(
  store: DirectoryStore,
  revisions?: string | readonly (string | MergeSource)[],
  given: MergeBranchOptions = {},
): Promise<MergeOutcome> {
  const config = await store.readConfig();
  const { name: branch, id: before } = await store.refs.resolve("HEAD");
  const options = withMergeDefaults(config, branch, given);
  await viewIndex(store, options, checkNothingPending);
  const plan = await planMerge(store, config, before, await resolveHeads(store, config, revisions), options);
  const { heads, parents, strategy } = plan;
  const nothing = {
    before,
    after: before!,
    merged: heads.map(({ commit }) => commit),
    conflicts: [],
    messages: [],
  };
  if (heads.length === 0) return { ...nothing, status: "up-to-date" };
  if (strategy) requireIdentity("committer", config, options);
  const commits = !options.squash && options.commit !== false;
  if (strategy && commits) chooseSigner(config, "unsigned commit", options.sign);

  const isStashed = before && options.autoStash && (await createAutostash(store, options));
  const result = await editIndex(store, options, (workspace, index) =>
    carryOut(workspace, index, plan, options),
  ).catch(async (error) => {
    if (isStashed) await applyAutostash(store, options);
    throw error;
  });
  const outcome = { ...nothing, conflicts: result?.conflicts ?? [], messages: result?.messages ?? [] };
  const action =
    options.reflogAction ??
    options.env?.GIT_REFLOG_ACTION ??
    ["merge", ...heads.map(({ name }) => name)].join(" ");
  async function conclude(
    status: "fast-forward" | "merged",
    id: ObjectId,
    how: string,
  ): Promise<MergeOutcome> {
    const message = before ? `${action}: ${how}` : "initial pull";
    await store.refs.update([{ name: "HEAD", value: { id }, expected: before ?? null, message }]);
    await endMerge(store);
    await removeStateFiles(store, "MERGE_RR");
    await applyAutostash(store, options);
    await removeStateRef(store, "AUTO_MERGE");
    return { ...outcome, status, after: id };
  }
  if (!result && !options.squash) {
    const remark = options.message === undefined ? "" : " (no commit created; -m option ignored)";
    return conclude("fast-forward", parents[0]!, `Fast-forward${remark}`);
  }

  const hint = result?.clean === false ? conflictsHint(config, result.conflicts, options) : "";
  if (options.squash) {
    await writeStateFile(
      store,
      "SQUASH_MSG",
      await squashMessage(
        store,
        config,
        before!,
        heads.map(({ commit }) => commit),
      ),
    );
    if (hint) await writeStateFile(store, "MERGE_MSG", hint);
    if (!result) await applyAutostash(store, options);
  } else {
    const draft = await draftMessage(store, config, before!, heads, options);
    await writeStateFile(store, "MERGE_MSG", draft + hint);
    await writeStateFile(store, "MERGE_MODE", plan.allowsFastForward ? "" : "no-ff");
    await writeStateFile(store, "MERGE_HEAD", heads.map(({ id }) => `${id}\n`).join(""));
    if (!hint && commits) {
      const id = await commitMerge(store, config, plan, result!.tree, draft, options);
      return conclude("merged", id, `Merge made by the '${strategy}' strategy.`);
    }
  }
  if (!hint) return { ...outcome, status: "staged" };
  const replayed = await editIndex(store, options, rerere);
  return { ...outcome, status: "conflicts", messages: [...outcome.messages, ...replayed] };
}

/** Goes back to before a merge that is not committed. Changes that were unstaged when it began stay, and an autostash is applied. */
export async function abortMerge(store: DirectoryStore, options: WorkTreeOptions = {}): Promise<void> {
  if ((await readMergeHeads(store)).length === 0)
    throw new GitError("invalid-argument", "there is no merge to abort");
  await moveTo(store, { ...options, to: "HEAD", mode: "merge", paths: undefined });
  await endPendingCommit(store);
  await removeStateFiles(store, "MERGE_RR");
  await applyAutostash(store, options);
}
