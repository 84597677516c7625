import { GitError, isGitError } from "@packwire/bytes";
import { type Conflict, type MergeOptions, type MergeResult, mergeCommits } from "@packwire/diff";
import {
  findIndependent,
  findOctopusBases,
  History,
  peel,
  readCommit,
  readTag,
  type Signer,
  walkCommits,
  writeCommit,
} from "@packwire/graph";
import { expandShorthand } from "@packwire/graph/internal";
import { formatDate, isValidRefName } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { currentIdentity, type DirectoryStore } from "@packwire/store";
import { describeMerge, type MergeSource, resolveSources } from "../merge/sources.ts";
import { clearMergeState, mergeTagHeaders, readMergeHeads, writeStateFile } from "../merge/state.ts";
import { mergeOctopus, mergeSettings } from "../merge/strategies.ts";
import { cleanMessage } from "../message.ts";
import type { WorkTreeOptions } from "../options.ts";
import { editIndex } from "../staging/index-file.ts";
import type { Index } from "../staging/index-state.ts";
import { localChanges } from "../update/guard.ts";
import { carryOver, differencesFrom } from "../update/move.ts";
import type { Workspace } from "../workspace.ts";
import { reset } from "./reset.ts";

export interface MergeBranchOptions
  extends WorkTreeOptions,
    Pick<MergeOptions, "favor" | "renames" | "algorithm"> {
  /** False always makes a merge commit, and `only` never does. Default: `merge.ff`, or true. */
  fastForward?: boolean | "only";
  /** Whether a clean merge is committed. Default: true. */
  commit?: boolean;
  /** Stages the result, and leaves the next commit with one parent. */
  squash?: boolean;
  message?: string;
  /** Gets the message of a merge that is about to be committed, and returns the one to use. If it throws, the merge stays uncommitted. */
  beforeCommit?: (message: string) => Promise<string>;
  /** Keeps this side's tree, whatever the others have. */
  keepOurs?: boolean;
  allowUnrelatedHistories?: boolean;
  sign?: Signer;
  /** What the reflog entry starts with. Default: `merge` and the revisions. */
  reflogAction?: string;
}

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

/** A source, with the commit that it leads to. */
type Head = MergeSource & { readonly commit: ObjectId };

/** A merge that is worked out and checked out, and not yet recorded. */
interface Pending {
  readonly heads: readonly Head[];
  readonly parents: readonly ObjectId[];
  readonly result?: MergeResult;
  readonly fastForward: MergeBranchOptions["fastForward"];
}

/** A tag that is not kept under its own name is merged for its message and signature, which a fast-forward would lose. */
async function isThrowawayTag({ objects, refs }: DirectoryStore, { id, commit }: Head): Promise<boolean> {
  const name = id !== commit && `refs/tags/${(await readTag(objects, id)).name}`;
  return name !== false && (!isValidRefName(name) || (await refs.resolve(name)).id !== id);
}

async function start(
  workspace: Workspace,
  index: Index,
  head: ObjectId | undefined,
  given: readonly Head[],
  options: MergeBranchOptions,
): Promise<Pending> {
  const { store, config } = workspace;
  let fastForward = options.fastForward ?? config.getBooleanOr("merge.ff", "only") ?? true;
  if (options.squash && !fastForward)
    throw new GitError("invalid-argument", "a squashed merge cannot be made to have a merge commit");
  if (!head) {
    if (given.length !== 1 || options.squash || !fastForward)
      throw new GitError(
        "invalid-argument",
        "a branch with no commits can only be fast-forwarded to one commit",
      );
    await carryOver(workspace, index, undefined, await peel(store.objects, given[0]!.commit, "tree"));
    return { heads: given, parents: [given[0]!.commit], fastForward };
  }

  const history = await History.of(store);
  const treeOf = async (id: ObjectId): Promise<ObjectId> => (await history.get(id)).tree;
  const independent = await findIndependent(history, [head, ...given.map(({ commit }) => commit)], options);
  const others = independent.filter((id) => id !== head);
  const heads = others.map((id) => given.find(({ commit }) => commit === id)!);
  for (const other of heads)
    if (fastForward === true && (await isThrowawayTag(store, other))) fastForward = false;
  await store.refs.update([{ name: "ORIG_HEAD", value: { id: head }, message: "updating ORIG_HEAD" }]);
  if (others.length === 0) return { heads, parents: [head], fastForward };
  if (fastForward && independent.length === 1) {
    await carryOver(workspace, index, await treeOf(head), await treeOf(others[0]!));
    return { heads, parents: others, fastForward };
  }
  if (
    !options.allowUnrelatedHistories &&
    (await findOctopusBases(history, [head, ...others], options)).length === 0
  )
    throw new GitError("invalid-argument", "refusing to merge unrelated histories");
  if (fastForward === "only") throw new GitError("not-fast-forward", "not possible to fast-forward");
  currentIdentity("committer", config, options);

  const tree = await treeOf(head);
  const staged = await differencesFrom(workspace, index, tree);
  if (staged.length > 0) throw new GitError("conflict", localChanges(staged.map(({ path }) => path)).message);
  const usual = await mergeSettings(workspace, index);
  const settings = {
    ...usual,
    favor: options.favor,
    algorithm: options.algorithm,
    renames: options.renames ?? usual.renames,
    labels: { ours: "HEAD", theirs: heads[0]!.name },
  };
  let result: MergeResult = { tree, clean: true, conflicts: [], messages: [] };
  if (!options.keepOurs)
    result = await (others.length > 1
      ? mergeOctopus(store, history, head, others, settings)
      : mergeCommits(store, head, others[0]!, settings));
  await carryOver(workspace, index, tree, result.tree).catch((cause) => {
    throw isGitError(cause, "local-changes") ? new GitError("conflict", cause.message, { cause }) : cause;
  });
  for (const { path, base, ours, theirs } of result.conflicts) {
    index.set(
      ...[base, ours, theirs].flatMap((version, position) =>
        version ? { path, mode: version.mode, id: version.id, stage: position + 1 } : [],
      ),
    );
  }
  return { heads, parents: fastForward ? independent : [head, ...others], result, fastForward };
}

async function squashMessage(store: DirectoryStore, head: ObjectId, heads: readonly Head[]): Promise<string> {
  let text = "Squashed commit of the following:\n";
  for await (const { id, parents } of walkCommits(await History.of(store), {
    include: heads.map(({ commit }) => commit),
    exclude: [head],
  })) {
    const { author, message } = await readCommit(store.objects, id);
    const body = message.replace(/\n+$/, "").replace(/^/gm, "    ");
    const merge = parents.length > 1 ? `Merge: ${parents.join(" ")}\n` : "";
    text += `\ncommit ${id}\n${merge}Author: ${author.name} <${author.email}>\nDate:   ${formatDate(author)}\n\n${body}\n`;
  }
  return text;
}

/**
 * As `git merge`, of revisions or by default the upstream. Conflicts are an outcome. What stops a merge from starting is
 * an error, and changes no file: `local-changes` for a fast-forward, `conflict` for a real merge, or `not-fast-forward`.
 */
export async function merge(
  store: DirectoryStore,
  revisions: string | readonly (string | MergeSource)[] = [],
  options: MergeBranchOptions = {},
): Promise<MergeOutcome> {
  const { refs, objects } = store;
  const { id: before } = await refs.resolve("HEAD");
  const { heads, parents, result, fastForward } = await editIndex(
    store,
    options,
    async (workspace, index) => {
      if (index.unmerged.length > 0 || (await readMergeHeads(store)).length > 0)
        throw new GitError("busy", "a merge is not finished: commit it or abort it first");
      const given: Head[] = [];
      for (const item of revisions.length > 0
        ? [revisions].flat()
        : [await expandShorthand(store, "@{upstream}")]) {
        for (const source of typeof item === "string" ? await resolveSources(store, item) : [item])
          given.push({ ...source, commit: await peel(objects, source.id, "commit") });
      }
      return start(workspace, index, before, given, options);
    },
  );
  const { conflicts = [], messages = [] } = result ?? {};
  const outcome = (status: MergeOutcome["status"], after = before!): MergeOutcome => ({
    status,
    before,
    after,
    merged: heads.map(({ commit }) => commit),
    conflicts,
    messages,
  });
  const action =
    options.reflogAction ??
    options.env?.GIT_REFLOG_ACTION ??
    ["merge", ...heads.map(({ name }) => name)].join(" ");
  const advance = (id: ObjectId, message: string): Promise<void> =>
    refs.update([{ name: "HEAD", value: { id }, expected: before ?? null, message }]);
  if (heads.length === 0) return outcome("up-to-date");
  if (!result && !options.squash) {
    await advance(
      parents[0]!,
      before
        ? `${action}: Fast-forward${options.message === undefined ? "" : " (no commit created; -m option ignored)"}`
        : "initial pull",
    );
    return outcome("fast-forward", parents[0]);
  }

  const config = await store.readConfig();
  const draft = options.message?.replace(/\n*$/, "\n") ?? (await describeMerge(store, config, heads));
  const hint =
    result?.clean === false ? `\n# Conflicts:\n${conflicts.map(({ path }) => `#\t${path}\n`).join("")}` : "";
  if (options.squash) {
    await writeStateFile(store, "SQUASH_MSG", await squashMessage(store, before!, heads));
    if (hint) await writeStateFile(store, "MERGE_MSG", hint);
    return outcome(hint ? "conflicts" : "staged");
  }
  await writeStateFile(store, "MERGE_MSG", draft + hint);
  await writeStateFile(store, "MERGE_MODE", fastForward ? "" : "no-ff");
  await writeStateFile(store, "MERGE_HEAD", heads.map(({ id }) => `${id}\n`).join(""));
  if (hint || options.commit === false) return outcome(hint ? "conflicts" : "staged");

  const message = cleanMessage((await options.beforeCommit?.(draft)) ?? draft);
  if (!message)
    throw new GitError("nothing-to-commit", "the message is empty, so the merge is not committed");
  const [author, committer] = [
    currentIdentity("author", config, options),
    currentIdentity("committer", config, options),
  ];
  const headers = await mergeTagHeaders(
    objects,
    heads.map(({ id }) => id),
  );
  const id = await writeCommit(
    objects,
    { tree: result!.tree, parents, author, committer, headers, message },
    options,
  );
  await advance(
    id,
    `${action}: Merge made by the '${options.keepOurs ? "ours" : heads.length > 1 ? "octopus" : "ort"}' strategy.`,
  );
  await clearMergeState(store);
  return outcome("merged", id);
}

/** Goes back to before a merge that is not committed. Changes that were unstaged when it began stay. */
export async function abortMerge(store: DirectoryStore, options: WorkTreeOptions = {}): Promise<void> {
  if ((await readMergeHeads(store)).length === 0)
    throw new GitError("invalid-argument", "there is no merge to abort");
  await reset(store, { ...options, mode: "merge" });
}
