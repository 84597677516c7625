import type { FetchResult, PushResult } from "@packwire/client";
import type { Change, DiffFileOptions, FileDiff, PatchOptions } from "@packwire/diff";
import type {
  BranchOptions,
  CommitChangesOptions,
  CreatedBranch,
  CreatedTag,
  PathChanges,
  TagOptions,
  Tracking,
} from "@packwire/graph";
import type { Commit, GitObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId, ObjectType } from "@packwire/oid";
import {
  type DirectoryStore,
  type InitOptions,
  initStore,
  type ObjectStore,
  openStore,
  type RefStore,
  type Store,
} from "@packwire/store";
import type { GrepHit, TreeFileSystem } from "@packwire/treefs";
import type { Finding, FsckRepositoryOptions, GcOptions } from "@packwire/upkeep";
import type { Paths, WalkCommitsOptions } from "@packwire/walk";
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
import { withPlatform } from "../platform/platform.ts";
import { withLazyFetching } from "../transfer/lazy-objects.ts";
import type { PullOptions } from "../transfer/pull.ts";
import type { FetchOptions, PushOptions } from "../transfer/transfer.ts";
import { checkArguments } from "./arguments.ts";
import { HistoryMethods } from "./history-methods.ts";
import type { Operations } from "./operations.ts";
import type { RepositoryOptions, RepositoryState } from "./state.ts";

/**
 * An open repository. It holds pack files open until `close`. Calls that write may be made together, and take turns.
 * On a store that is not a directory, those that need a work tree or an index fail as `unsupported`.
 */
export class Repository<Kind extends Store = DirectoryStore> extends HistoryMethods {
  readonly hash: HashAlgorithm;
  readonly refs: RefStore;
  readonly #state: RepositoryState<Kind>;
  #loading: Promise<Operations> | undefined;

  private constructor(state: RepositoryState<Kind>) {
    super(state);
    this.hash = state.store.hash;
    this.refs = state.store.refs;
    this.#state = state;
  }

  /** Takes over a store that is already open, of any kind. */
  static async from<Kind extends Store = DirectoryStore>(
    store: Kind,
    options: RepositoryOptions = {},
  ): Promise<Repository<Kind>> {
    checkArguments({ store, options });
    return new Repository({ stored: store, store: await withLazyFetching(store, options), options });
  }

  /** Opens the repository at `path`, which is its work tree or its git directory. */
  static async open(path: string, options: RepositoryOptions = {}): Promise<Repository> {
    checkArguments({ path, options });
    const settings = withPlatform(options);
    return Repository.from(await openStore(settings.fs, path, settings), settings);
  }

  /** Opens the repository that git would use if it were started in `start`. */
  static async discover(start: string, options: RepositoryOptions = {}): Promise<Repository> {
    checkArguments({ path: start, options });
    const settings = withPlatform(options);
    const { requireLocation } = await import("./location.ts");
    const location = await requireLocation(settings, start, options.fs === undefined);
    return Repository.from(await openStore(settings.fs, location, settings), settings);
  }

  /** Makes a repository at `path`, or opens the one that is there. */
  static async init(path: string, options: InitOptions & RepositoryOptions = {}): Promise<Repository> {
    checkArguments({ path, options });
    const settings = withPlatform(options);
    return Repository.from(await initStore(settings.fs, path, settings), settings);
  }

  /** For the functions of the other packages. In a partial clone, reading an object that is missing fetches it. */
  get store(): Kind {
    return this.#state.store;
  }

  get objects(): ObjectStore {
    return this.store.objects;
  }

  /** The id that a revision such as `main~2` or `v1.0:README.md` names. */
  async resolve(revision: string): Promise<ObjectId> {
    return (await this.#operations()).resolve(revision);
  }

  /** The object that a revision names, decoded. With a type, it follows tags and commits to an object of that type. */
  async read<Type extends ObjectType>(
    revision: string,
    type?: Type,
  ): Promise<Extract<GitObject, { type: Type }>> {
    return (await this.#operations()).read(revision, type);
  }

  /** A revision's tree as a read-only file system. */
  async files(revision?: string): Promise<TreeFileSystem> {
    return (await this.#operations()).files(revision);
  }

  /** The commits that revisions such as `main` or `v1..v2` choose, newest first. */
  async *log(
    revisions?: string | readonly string[],
    options?: Omit<WalkCommitsOptions, "include" | "exclude">,
  ): AsyncIterable<Commit & { id: ObjectId }> {
    yield* (await this.#operations()).log(revisions, options);
  }

  /** Searches a revision, or without one the work tree or the index. */
  async *grep(options: GrepWorkTreeOptions & { revision?: string }): AsyncIterable<GrepHit> {
    yield* (await this.#operations()).grep(options);
  }

  /** As `git diff`: between two revisions, or between the files or the index and one. `patch` gives a change as text, and `hunks` as data. */
  async diff(options?: Omit<DiffOptions, "from"> & { from?: string; to?: string }): Promise<
    (Change & {
      patch(options?: PatchOptions): Promise<string>;
      hunks(options?: DiffFileOptions): Promise<FileDiff>;
    })[]
  > {
    return (await this.#operations()).diff(options);
  }

  async status(options?: StatusOptions): Promise<Status> {
    return (await this.#operations()).status(options);
  }

  /** Without `paths` it stages everything, and with an empty list nothing. */
  async add(paths?: Paths, options?: AddOptions): Promise<AddResult> {
    return (await this.#operations()).add(paths, options);
  }

  async remove(paths: Paths, options?: RemoveOptions): Promise<string[]> {
    return (await this.#operations()).remove(paths, options);
  }

  /** Commits the index. */
  async commit(options?: CommitOptions): Promise<ObjectId> {
    return (await this.#operations()).commit(options);
  }

  /** Commits content straight onto a branch. The index and the files, if there are any, are not touched. */
  async commitChanges(changes: PathChanges, options: CommitChangesOptions): Promise<ObjectId> {
    return (await this.#operations()).commitChanges(changes, options);
  }

  async reset(options?: ResetOptions): Promise<void> {
    return (await this.#operations()).reset(options);
  }

  async restore(paths: Paths, options?: RestoreOptions): Promise<number> {
    return (await this.#operations()).restore(paths, options);
  }

  /** As `git checkout` with no paths: it goes to a branch, or to any revision. */
  async checkout(target?: string | null, options?: CheckoutOptions): Promise<CheckoutResult> {
    return (await this.#operations()).checkout(target, options);
  }

  /** Without `revisions` it merges the upstream, and with an empty list nothing. */
  async merge(revisions?: string | readonly string[], options?: MergeBranchOptions): Promise<MergeOutcome> {
    return (await this.#operations()).merge(revisions, options);
  }

  async abortMerge(options?: WorkTreeOptions): Promise<void> {
    return (await this.#operations()).abortMerge(options);
  }

  async createBranch(name: string, options?: BranchOptions): Promise<CreatedBranch> {
    return (await this.#operations()).createBranch(name, options);
  }

  async deleteBranch(name: string, options?: { force?: boolean }): Promise<ObjectId> {
    return (await this.#operations()).deleteBranch(name, options);
  }

  async renameBranch(from: string, to: string, options?: { force?: boolean }): Promise<void> {
    return (await this.#operations()).renameBranch(from, to, options);
  }

  async setUpstream(branch: string, upstream: string | null): Promise<Tracking | undefined> {
    return (await this.#operations()).setUpstream(branch, upstream);
  }

  async createTag(name: string, options?: TagOptions): Promise<CreatedTag> {
    return (await this.#operations()).createTag(name, options);
  }

  async deleteTag(name: string): Promise<ObjectId> {
    return (await this.#operations()).deleteTag(name);
  }

  /** What is damaged, missing or dangling. */
  async *fsck(options?: FsckRepositoryOptions): AsyncIterable<Finding> {
    yield* (await this.#operations()).fsck(options);
  }

  async gc(options?: GcOptions): Promise<void> {
    return (await this.#operations()).gc(options);
  }

  /** A fetch, and then a merge of what the current branch follows or of `refspecs`. */
  async pull(options?: PullOptions): Promise<MergeOutcome> {
    return (await this.#operations()).pull(options);
  }

  /** As `git fetch`. A ref that is rejected is not an error: see the result's `ok`. */
  async fetch(options?: FetchOptions): Promise<FetchResult> {
    return (await this.#operations()).fetch(options);
  }

  /** As `git push`. A ref that is rejected is not an error: see the result's `ok`. */
  async push(options?: PushOptions): Promise<PushResult> {
    return (await this.#operations()).push(options);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  /** Calls go on in the order in which they came, even while this loads. */
  #operations(): Promise<Operations> {
    this.#loading ??= import("./operations.ts").then(({ Operations }) => new Operations(this.#state));
    this.#state.loading = this.#loading;
    return this.#loading;
  }
}
