// What a `Repository`'s methods do. It is loaded at the first call, so that a page that only clones fetches none of it.
import type { FetchResult, PushResult } from "@packwire/client";
import type { Change, DiffFileOptions, FileDiff, PatchOptions } from "@packwire/diff";
import { diffFile, diffTrees, formatPatch } from "@packwire/diff";
import type {
  BranchOptions,
  CommitChangesOptions,
  CreatedBranch,
  CreatedTag,
  PathChanges,
  TagOptions,
  Tracking,
} from "@packwire/graph";
import {
  commitChanges,
  createBranch,
  createTag,
  deleteBranch,
  deleteTag,
  renameBranch,
  resolveRange,
  setUpstream,
} from "@packwire/graph";
import type { Commit, GitObject } from "@packwire/object";
import { decodeObject } from "@packwire/object";
import type { ObjectId, ObjectType } from "@packwire/oid";
import { type DirectoryStore, requireObject, type Store } from "@packwire/store";
import { type GrepHit, grepTree, TreeFileSystem } from "@packwire/treefs";
import type { Finding, FsckRepositoryOptions, GcOptions } from "@packwire/upkeep";
import type { Paths, WalkCommitsOptions } from "@packwire/walk";
import { peel } from "@packwire/walk";
import { asReplaced, walkWholeCommits } from "@packwire/walk/internal";
import type {
  AddOptions,
  AddResult,
  CheckoutOptions,
  CheckoutResult,
  CommitOptions,
  DiffOptions,
  GrepWorkTreeOptions,
  MergeBranchOptions,
  MergeOutcome,
  RemoveOptions,
  ResetOptions,
  RestoreOptions,
  Status,
  StatusOptions,
  WorkTreeOptions,
} from "@packwire/worktree";
import {
  abortMerge,
  add,
  checkout,
  commit,
  diff,
  grep,
  merge,
  remove,
  reset,
  restore,
  status,
} from "@packwire/worktree";
import { withLazyFetching } from "../transfer/lazy-objects.ts";
import type { PullOptions } from "../transfer/pull.ts";
import { pullRemote } from "../transfer/pull.ts";
import type { FetchOptions, PushOptions } from "../transfer/transfer.ts";
import { fetchRemote, pushRemote } from "../transfer/transfer.ts";
import { checkOperationArguments, listChanges } from "./operation-arguments.ts";
import { withSigning } from "./signer.ts";
import { forWorkTree, inTurn, type RepositoryState, resolveIn } from "./state.ts";

export class Operations {
  readonly #state: RepositoryState;

  constructor(state: RepositoryState) {
    this.#state = state;
  }

  get #store(): Store {
    return this.#state.store;
  }

  async resolve(revision: string): Promise<ObjectId> {
    return resolveIn(this.#state, revision);
  }

  async read<Type extends ObjectType>(
    revision: string,
    type?: Type,
  ): Promise<Extract<GitObject, { type: Type }>> {
    checkOperationArguments({ revision }, { type });
    const named = await resolveIn(this.#state, revision);
    const object = await requireObject(
      this.#store.objects,
      type ? await peel(this.#store.objects, named, type) : named,
    );
    return decodeObject(object, this.#store.hash) as Extract<GitObject, { type: Type }>;
  }

  async files(revision = "HEAD"): Promise<TreeFileSystem> {
    checkOperationArguments({ revision });
    return TreeFileSystem.open(this.#store.objects, await resolveIn(this.#state, revision));
  }

  async *log(
    revisions: string | readonly string[] = "HEAD",
    options: Omit<WalkCommitsOptions, "include" | "exclude"> = {},
  ): AsyncIterable<Commit & { id: ObjectId }> {
    checkOperationArguments({ revisions, options });
    const { include, exclude } = await resolveRange(this.#store, [revisions].flat());
    yield* walkWholeCommits(this.#store, { ...options, include: include.map((tip) => tip.id), exclude });
  }

  async *grep(options: GrepWorkTreeOptions & { revision?: string }): AsyncIterable<GrepHit> {
    checkOperationArguments({ options, patterns: options?.patterns });
    yield* options.revision === undefined
      ? grep(...(await forWorkTree(this.#state, options)))
      : grepTree(this.#store.objects, await resolveIn(this.#state, options.revision), options);
  }

  async diff(options: Omit<DiffOptions, "from"> & { from?: string; to?: string } = {}): Promise<
    (Change & {
      patch(options?: PatchOptions): Promise<string>;
      hunks(options?: DiffFileOptions): Promise<FileDiff>;
    })[]
  > {
    checkOperationArguments({ options });
    const [from, to] = await Promise.all(
      [options.from, options.to].map((revision) =>
        revision === undefined ? undefined : resolveIn(this.#state, revision),
      ),
    );
    const { changes, blobs } = to
      ? { changes: await diffTrees(this.#store.objects, from, to, options), blobs: this.#store.objects }
      : await diff(...(await forWorkTree(this.#state, { ...options, from })));
    return changes.map((change) => ({
      ...change,
      patch: (format) => formatPatch(blobs, change, format),
      hunks: (format) => diffFile(blobs, change, format),
    }));
  }

  async status(options: StatusOptions = {}): Promise<Status> {
    checkOperationArguments({ options });
    return status(...(await forWorkTree(this.#state, options)));
  }

  async add(paths?: Paths, options: AddOptions = {}): Promise<AddResult> {
    checkOperationArguments({ options }, { paths });
    return this.#change(options, (store, all) => add(store, paths, all));
  }

  async remove(paths: Paths, options: RemoveOptions = {}): Promise<string[]> {
    checkOperationArguments({ paths, options });
    return this.#change(options, (store, all) => remove(store, paths, all));
  }

  async commit(options: CommitOptions = {}): Promise<ObjectId> {
    checkOperationArguments({ options });
    return this.#change(options, async (store, all) =>
      commit(store, await withSigning(store, "commit", all)),
    );
  }

  async commitChanges(changes: PathChanges, options: CommitChangesOptions): Promise<ObjectId> {
    checkOperationArguments({
      options,
      message: options?.message,
    });
    const listed = listChanges(changes);
    return inTurn(this.#state, ["local"], options, async (all) =>
      commitChanges(this.#store, listed, await withSigning(this.#store, "commit", all)),
    );
  }

  async reset(options: ResetOptions = {}): Promise<void> {
    checkOperationArguments({ options });
    return this.#change(options, reset);
  }

  async restore(paths: Paths, options: RestoreOptions = {}): Promise<number> {
    checkOperationArguments({ paths, options });
    return this.#change(options, (store, all) => restore(store, paths, all));
  }

  async checkout(target?: string | null, options: CheckoutOptions = {}): Promise<CheckoutResult> {
    checkOperationArguments({ options }, { target });
    return this.#change(options, (store, all) => checkout(store, target, all));
  }

  async merge(
    revisions?: string | readonly string[],
    options: MergeBranchOptions = {},
  ): Promise<MergeOutcome> {
    checkOperationArguments({ options }, { revisions });
    return this.#change(options, async (store, all) =>
      merge(store, revisions, await withSigning(store, "commit", all)),
    );
  }

  async abortMerge(options: WorkTreeOptions = {}): Promise<void> {
    checkOperationArguments({ options });
    return this.#change(options, abortMerge);
  }

  async createBranch(name: string, options?: BranchOptions): Promise<CreatedBranch> {
    checkOperationArguments({ name }, { options });
    return inTurn(this.#state, ["local"], {}, () => createBranch(this.#store, name, options));
  }

  async deleteBranch(name: string, options?: { force?: boolean }): Promise<ObjectId> {
    checkOperationArguments({ name }, { options });
    return inTurn(this.#state, ["local"], {}, async () =>
      deleteBranch(await asReplaced(this.#store, this.#state.options.env), name, options),
    );
  }

  async renameBranch(from: string, to: string, options?: { force?: boolean }): Promise<void> {
    checkOperationArguments({ from, to }, { options });
    return inTurn(this.#state, ["local"], {}, () => renameBranch(this.#store, from, to, options));
  }

  async setUpstream(branch: string, upstream: string | null): Promise<Tracking | undefined> {
    checkOperationArguments({ branch, upstream });
    return inTurn(this.#state, ["local"], {}, () => setUpstream(this.#store, branch, upstream));
  }

  async createTag(name: string, options: TagOptions = {}): Promise<CreatedTag> {
    checkOperationArguments({ name, options });
    return inTurn(this.#state, ["local"], options, async (all) =>
      createTag(this.#store, name, await withSigning(this.#store, "tag", all)),
    );
  }

  async deleteTag(name: string): Promise<ObjectId> {
    checkOperationArguments({ name });
    return inTurn(this.#state, ["local"], {}, () => deleteTag(this.#store, name));
  }

  async *fsck(options?: FsckRepositoryOptions): AsyncIterable<Finding> {
    checkOperationArguments({}, { options });
    yield* (await import("@packwire/upkeep")).fsck(this.#state.stored, options);
  }

  async gc(options?: GcOptions): Promise<void> {
    checkOperationArguments({}, { options });
    return inTurn(this.#state, ["local", "remote"], {}, async () =>
      (await import("@packwire/upkeep")).gc(this.#state.stored, options),
    );
  }

  async pull(options: PullOptions = {}): Promise<MergeOutcome> {
    checkOperationArguments({ options });
    return inTurn(this.#state, ["local", "remote"], options, async (given) => {
      const [store, all] = await forWorkTree(this.#state, given);
      return pullRemote(store, (fetching) => this.#fetch(fetching), await withSigning(store, "commit", all));
    });
  }

  async fetch(options: FetchOptions = {}): Promise<FetchResult> {
    checkOperationArguments({ options });
    return inTurn(this.#state, ["remote"], options, (all) => this.#fetch(all));
  }

  async push(options: PushOptions = {}): Promise<PushResult> {
    checkOperationArguments({ options });
    return inTurn(this.#state, ["remote"], options, (all) => pushRemote(this.#store, all));
  }

  #change<Options extends object, Value>(
    options: Options,
    run: (store: DirectoryStore, options: Options) => Promise<Value>,
  ): Promise<Value> {
    return inTurn(this.#state, ["local"], options, async (all) =>
      run(...(await forWorkTree(this.#state, all))),
    );
  }

  async #fetch(options: FetchOptions): Promise<FetchResult> {
    const result = await fetchRemote(this.#state.stored, options);
    if (options.filter !== undefined)
      this.#state.store = await withLazyFetching(this.#state.stored, this.#state.options);
    return result;
  }
}
