import { GitError } from "@packwire/bytes";
import { quote } from "@packwire/bytes/internal";
import type { FetchResult, PushResult } from "@packwire/client";
import type { Change, PatchOptions } from "@packwire/diff";
import type {
  BranchOptions,
  CommitChangesOptions,
  CreatedBranch,
  CreatedTag,
  PathChanges,
  Paths,
  TagOptions,
  Tracking,
  WalkCommitsOptions,
} from "@packwire/graph";
import type { Finding, FsckRepositoryOptions, GcOptions } from "@packwire/graph/upkeep";
import type { Commit, GitObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId, ObjectType } from "@packwire/oid";
import {
  type DirectoryStore,
  discoverRepository,
  type InitOptions,
  initStore,
  type ObjectStore,
  openStore,
  type RefStore,
  requireObject,
  type StoreOptions,
} from "@packwire/store";
import type { GrepHit, TreeFileSystem } from "@packwire/treefs";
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
import { withLazyFetching } from "./lazy-fetching.ts";
import { withPlatform } from "./platform/platform.ts";
import type { PullOptions } from "./pull.ts";
import type { RemoteOptions } from "./remote.ts";
import type { FetchOptions, PushOptions } from "./transfer.ts";

const operations = (): Promise<typeof import("./operations.ts")> => import("./operations.ts");

/** The options about remotes apply to every fetch and push, and to fetching what a partial clone lacks. */
export interface RepositoryOptions
  extends StoreOptions,
    Omit<RemoteOptions, "signal">,
    Pick<WorkTreeOptions, "filters"> {}

/** An open repository. It holds pack files open until `close`. */
export class Repository {
  readonly hash: HashAlgorithm;
  readonly refs: RefStore;
  readonly #stored: DirectoryStore;
  readonly #options: RepositoryOptions;
  #store: DirectoryStore;

  private constructor(stored: DirectoryStore, store: DirectoryStore, options: RepositoryOptions) {
    this.hash = store.hash;
    this.refs = store.refs;
    this.#stored = stored;
    this.#store = store;
    this.#options = options;
  }

  /** Takes over a store that is already open. */
  static async from(store: DirectoryStore, options: RepositoryOptions = {}): Promise<Repository> {
    return new Repository(store, await withLazyFetching(store, options), options);
  }

  /** Opens the repository at `path`, which is its work tree or its git directory. */
  static async open(path: string, options: RepositoryOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    return Repository.from(await openStore(settings.fs, path, settings), settings);
  }

  /** Opens the repository that git would use if it were started in `start`. */
  static async discover(start: string, options: RepositoryOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    const uid = options.fs ? undefined : globalThis.process?.geteuid?.();
    const location = await discoverRepository(settings.fs, start, { env: settings.env, uid });
    if (!location) throw new GitError("not-a-repository", `${quote(start)} is not inside a git repository`);
    return Repository.from(await openStore(settings.fs, location, settings), settings);
  }

  /** Makes a repository at `path`, or opens the one that is there. */
  static async init(path: string, options: InitOptions & RepositoryOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    return Repository.from(await initStore(settings.fs, path, settings), settings);
  }

  /** For the functions of the other packages. In a partial clone, reading an object that is missing fetches it. */
  get store(): DirectoryStore {
    return this.#store;
  }

  get objects(): ObjectStore {
    return this.#store.objects;
  }

  /** The id that a revision such as `main~2` or `v1.0:README.md` names. */
  async resolve(revision: string): Promise<ObjectId> {
    const { resolveRevision, readIndex } = await operations();
    return resolveRevision(this.store, revision, { readIndex: () => readIndex(this.store, this.#options) });
  }

  /** The object that a revision names, decoded. With a type, it follows tags and commits to an object of that type. */
  async read<Type extends ObjectType>(
    revision: string,
    type?: Type,
  ): Promise<Extract<GitObject, { type: Type }>> {
    const { decodeObject, peel } = await operations();
    const named = await this.resolve(revision);
    const object = await requireObject(this.objects, type ? await peel(this.objects, named, type) : named);
    return decodeObject(object, this.hash) as Extract<GitObject, { type: Type }>;
  }

  /** A revision's tree as a read-only file system. */
  async files(revision = "HEAD"): Promise<TreeFileSystem> {
    const { TreeFileSystem } = await operations();
    return TreeFileSystem.open(this.objects, await this.resolve(revision));
  }

  /** The commits that revisions such as `main` or `v1..v2` choose, newest first. */
  async *log(
    revisions: string | readonly string[] = "HEAD",
    options: Omit<WalkCommitsOptions, "include" | "exclude"> = {},
  ): AsyncIterable<Commit & { id: ObjectId }> {
    const { readCommit, resolveRange, walkCommits, History } = await operations();
    const { include, exclude } = await resolveRange(this.store, [revisions].flat());
    for await (const { id } of walkCommits(await History.of(this.store), {
      ...options,
      include: include.map((tip) => tip.id),
      exclude,
    })) {
      yield { id, ...(await readCommit(this.objects, id)) };
    }
  }

  /** Searches a revision, or without one the work tree or the index. */
  async *grep(options: GrepWorkTreeOptions & { revision?: string }): AsyncIterable<GrepHit> {
    const { grepTree, grep } = await operations();
    yield* options.revision === undefined
      ? grep(this.store, await this.#working(options))
      : grepTree(this.objects, await this.resolve(options.revision), options);
  }

  /** As `git diff`: between two revisions, or between the files or the index and one. `patch` formats a change. */
  async diff(
    options: Omit<DiffOptions, "from"> & { from?: string; to?: string } = {},
  ): Promise<(Change & { patch(options?: PatchOptions): Promise<string> })[]> {
    const { diffTrees, formatPatch, diff } = await operations();
    const [from, to] = await Promise.all(
      [options.from, options.to].map((revision) =>
        revision === undefined ? undefined : this.resolve(revision),
      ),
    );
    const { changes, blobs } = to
      ? { changes: await diffTrees(this.objects, from, to, options), blobs: this.objects }
      : await diff(this.store, await this.#working({ ...options, from }));
    return changes.map((change) => ({ ...change, patch: (format) => formatPatch(blobs, change, format) }));
  }

  async status(options: StatusOptions = {}): Promise<Status> {
    const { status } = await operations();
    return status(this.store, await this.#working(options));
  }

  /** With no paths, it stages everything. */
  async add(paths?: Paths, options: AddOptions = {}): Promise<AddResult> {
    const { add } = await operations();
    return add(this.store, paths, await this.#working(options));
  }

  async remove(paths: Paths, options: RemoveOptions = {}): Promise<string[]> {
    const { remove } = await operations();
    return remove(this.store, paths, await this.#working(options));
  }

  /** Commits the index. */
  async commit(options: CommitOptions = {}): Promise<ObjectId> {
    const { commit } = await operations();
    return commit(this.store, await this.#working(options));
  }

  /** Commits content straight onto a branch. The index and the files, if there are any, are not touched. */
  async commitChanges(changes: PathChanges, options: CommitChangesOptions): Promise<ObjectId> {
    const { commitChanges } = await operations();
    return commitChanges(this.store, changes, { ...this.#options, ...options });
  }

  async reset(options: ResetOptions = {}): Promise<void> {
    const { reset } = await operations();
    return reset(this.store, await this.#working(options));
  }

  async restore(paths: Paths, options: RestoreOptions = {}): Promise<number> {
    const { restore } = await operations();
    return restore(this.store, paths, await this.#working(options));
  }

  /** As `git switch`, but it goes to any revision. */
  async checkout(target?: string | null, options: CheckoutOptions = {}): Promise<CheckoutResult> {
    const { checkout } = await operations();
    return checkout(this.store, target, await this.#working(options));
  }

  async merge(
    revisions?: string | readonly string[],
    options: MergeBranchOptions = {},
  ): Promise<MergeOutcome> {
    const { merge } = await operations();
    return merge(this.store, revisions, await this.#working(options));
  }

  async abortMerge(options: WorkTreeOptions = {}): Promise<void> {
    const { abortMerge } = await operations();
    return abortMerge(this.store, await this.#working(options));
  }

  async createBranch(name: string, options?: BranchOptions): Promise<CreatedBranch> {
    const { createBranch } = await operations();
    return createBranch(this.store, name, options);
  }

  async deleteBranch(name: string, options?: { force?: boolean }): Promise<ObjectId> {
    const { deleteBranch } = await operations();
    return deleteBranch(this.store, name, options);
  }

  async renameBranch(from: string, to: string, options?: { force?: boolean }): Promise<void> {
    const { renameBranch } = await operations();
    return renameBranch(this.store, from, to, options);
  }

  async setUpstream(branch: string, upstream: string | null): Promise<Tracking | undefined> {
    const { setUpstream } = await operations();
    return setUpstream(this.store, branch, upstream);
  }

  async createTag(name: string, options: TagOptions = {}): Promise<CreatedTag> {
    const { createTag } = await operations();
    return createTag(this.store, name, { ...this.#options, ...options });
  }

  async deleteTag(name: string): Promise<ObjectId> {
    const { deleteTag } = await operations();
    return deleteTag(this.store, name);
  }

  /** What is damaged, missing or dangling. */
  async *fsck(options?: FsckRepositoryOptions): AsyncIterable<Finding> {
    yield* (await import("@packwire/graph/upkeep")).fsck(this.#stored, options);
  }

  async gc(options?: GcOptions): Promise<void> {
    return (await import("@packwire/graph/upkeep")).gc(this.#stored, options);
  }

  /** A fetch, and then a merge of what the current branch follows or of `refspecs`. */
  async pull(options: PullOptions = {}): Promise<MergeOutcome> {
    const { pullRemote } = await operations();
    return pullRemote(this.store, (fetching) => this.fetch(fetching), await this.#working(options));
  }

  /** As `git fetch`. A ref that is rejected is not an error: see the result's `ok`. */
  async fetch(options: FetchOptions = {}): Promise<FetchResult> {
    const { fetchRemote } = await operations();
    const result = await fetchRemote(this.#stored, { ...this.#options, ...options });
    if (options.filter !== undefined) this.#store = await withLazyFetching(this.#stored, this.#options);
    return result;
  }

  /** As `git push`. A ref that is rejected is not an error: see the result's `ok`. */
  async push(options: PushOptions = {}): Promise<PushResult> {
    const { pushRemote } = await operations();
    return pushRemote(this.store, { ...this.#options, ...options });
  }

  close(): Promise<void> {
    return this.store.close();
  }

  async #working<Options extends object>(options: Options): Promise<Options> {
    const { withFilters } = await operations();
    return withFilters(this.store, { ...this.#options, ...options });
  }
}
