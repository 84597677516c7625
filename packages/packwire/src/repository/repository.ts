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
import type { ArchiveOptions } from "@packwire/history";
import type { Commit, GitObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId, ObjectType } from "@packwire/oid";
import {
  type DirectoryStore,
  type InitOptions,
  initStore,
  type ObjectStore,
  openStore,
  type RefStore,
  requireObject,
  type Store,
  type StoreOptions,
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
import type { RemoteOptions } from "../remote/options.ts";
import { withLazyFetching } from "../transfer/lazy-objects.ts";
import type { PullOptions } from "../transfer/pull.ts";
import type { FetchOptions, PushOptions } from "../transfer/transfer.ts";
import { checkArguments } from "./arguments.ts";
import { HistoryMethods } from "./history-methods.ts";
import type { Lane, Turns } from "./turns.ts";

type Operations = typeof import("./operations.ts");
let loading: Promise<Operations> | undefined;

/** Loads what the methods delegate to, and checks the types of a call's arguments. Calls go on in the order in which they came. */
async function operations(required: object = {}, optional?: object): Promise<Operations> {
  loading ??= import("./operations.ts");
  const loaded = await loading;
  loaded.checkOperationArguments(required, optional);
  return loaded;
}

/** The options about remotes apply to every fetch and push, and to fetching what a partial clone lacks. */
export interface RepositoryOptions
  extends StoreOptions,
    Omit<RemoteOptions, "signal">,
    Pick<WorkTreeOptions, "filters"> {}

/**
 * An open repository. It holds pack files open until `close`. Calls that write may be made together, and take turns.
 * On a store that is not a directory, those that need a work tree or an index fail as `unsupported`.
 */
export class Repository<Kind extends Store = DirectoryStore> extends HistoryMethods {
  readonly hash: HashAlgorithm;
  readonly refs: RefStore;
  readonly #stored: Kind;
  readonly #options: RepositoryOptions;
  #store: Kind;
  #turns: Turns | undefined;

  private constructor(stored: Kind, store: Kind, options: RepositoryOptions) {
    super();
    this.hash = store.hash;
    this.refs = store.refs;
    this.#stored = stored;
    this.#store = store;
    this.#options = options;
  }

  /** Takes over a store that is already open, of any kind. */
  static async from<Kind extends Store = DirectoryStore>(
    store: Kind,
    options: RepositoryOptions = {},
  ): Promise<Repository<Kind>> {
    checkArguments({ store, options });
    return new Repository(store, await withLazyFetching(store, options), options);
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
    return this.#store;
  }

  get objects(): ObjectStore {
    return this.#store.objects;
  }

  /** The id that a revision such as `main~2` or `v1.0:README.md` names. */
  async resolve(revision: string): Promise<ObjectId> {
    const { resolveRevision, readIndex, requireDirectory } = await operations({ revision });
    return resolveRevision(this.store, revision, {
      readIndex: () => readIndex(requireDirectory(this.store), this.#options),
    });
  }

  /** The object that a revision names, decoded. With a type, it follows tags and commits to an object of that type. */
  async read<Type extends ObjectType>(
    revision: string,
    type?: Type,
  ): Promise<Extract<GitObject, { type: Type }>> {
    const { decodeObject, peel } = await operations({ revision }, { type });
    const named = await this.resolve(revision);
    const object = await requireObject(this.objects, type ? await peel(this.objects, named, type) : named);
    return decodeObject(object, this.hash) as Extract<GitObject, { type: Type }>;
  }

  /** A revision's tree as a read-only file system. */
  async files(revision = "HEAD"): Promise<TreeFileSystem> {
    const { TreeFileSystem } = await operations({ revision });
    return TreeFileSystem.open(this.objects, await this.resolve(revision));
  }

  /** The commits that revisions such as `main` or `v1..v2` choose, newest first. */
  async *log(
    revisions: string | readonly string[] = "HEAD",
    options: Omit<WalkCommitsOptions, "include" | "exclude"> = {},
  ): AsyncIterable<Commit & { id: ObjectId }> {
    const { resolveRange, walkWholeCommits } = await operations({ revisions, options });
    const { include, exclude } = await resolveRange(this.store, [revisions].flat());
    yield* walkWholeCommits(this.store, { ...options, include: include.map((tip) => tip.id), exclude });
  }

  /** Searches a revision, or without one the work tree or the index. */
  async *grep(options: GrepWorkTreeOptions & { revision?: string }): AsyncIterable<GrepHit> {
    const { grepTree, grep } = await operations({ options, patterns: options?.patterns });
    yield* options.revision === undefined
      ? grep(...(await this.#working(options)))
      : grepTree(this.objects, await this.resolve(options.revision), options);
  }

  /** As `git diff`: between two revisions, or between the files or the index and one. `patch` gives a change as text, and `hunks` as data. */
  async diff(options: Omit<DiffOptions, "from"> & { from?: string; to?: string } = {}): Promise<
    (Change & {
      patch(options?: PatchOptions): Promise<string>;
      hunks(options?: DiffFileOptions): Promise<FileDiff>;
    })[]
  > {
    const { diffTrees, diffFile, formatPatch, diff } = await operations({ options });
    const [from, to] = await Promise.all(
      [options.from, options.to].map((revision) =>
        revision === undefined ? undefined : this.resolve(revision),
      ),
    );
    const { changes, blobs } = to
      ? { changes: await diffTrees(this.objects, from, to, options), blobs: this.objects }
      : await diff(...(await this.#working({ ...options, from })));
    return changes.map((change) => ({
      ...change,
      patch: (format) => formatPatch(blobs, change, format),
      hunks: (format) => diffFile(blobs, change, format),
    }));
  }

  async status(options: StatusOptions = {}): Promise<Status> {
    const { status } = await operations({ options });
    return status(...(await this.#working(options)));
  }

  /** Without `paths` it stages everything, and with an empty list nothing. */
  async add(paths?: Paths, options: AddOptions = {}): Promise<AddResult> {
    const { add } = await operations({ options }, { paths });
    return this.#change(options, (store, all) => add(store, paths, all));
  }

  async remove(paths: Paths, options: RemoveOptions = {}): Promise<string[]> {
    const { remove } = await operations({ paths, options });
    return this.#change(options, (store, all) => remove(store, paths, all));
  }

  /** Commits the index. */
  async commit(options: CommitOptions = {}): Promise<ObjectId> {
    const { commit, withSigning } = await operations({ options });
    return this.#change(options, async (store, all) =>
      commit(store, await withSigning(store, "commit", all)),
    );
  }

  /** Commits content straight onto a branch. The index and the files, if there are any, are not touched. */
  async commitChanges(changes: PathChanges, options: CommitChangesOptions): Promise<ObjectId> {
    const { commitChanges, withSigning, listChanges } = await operations({
      options,
      message: options?.message,
    });
    const listed = listChanges(changes);
    return this.inTurn(["local"], options, async (all) =>
      commitChanges(this.store, listed, await withSigning(this.store, "commit", all)),
    );
  }

  async reset(options: ResetOptions = {}): Promise<void> {
    const { reset } = await operations({ options });
    return this.#change(options, reset);
  }

  async restore(paths: Paths, options: RestoreOptions = {}): Promise<number> {
    const { restore } = await operations({ paths, options });
    return this.#change(options, (store, all) => restore(store, paths, all));
  }

  /** As `git checkout` with no paths: it goes to a branch, or to any revision. */
  async checkout(target?: string | null, options: CheckoutOptions = {}): Promise<CheckoutResult> {
    const { checkout } = await operations({ options }, { target });
    return this.#change(options, (store, all) => checkout(store, target, all));
  }

  /** Without `revisions` it merges the upstream, and with an empty list nothing. */
  async merge(
    revisions?: string | readonly string[],
    options: MergeBranchOptions = {},
  ): Promise<MergeOutcome> {
    const { merge, withSigning } = await operations({ options }, { revisions });
    return this.#change(options, async (store, all) =>
      merge(store, revisions, await withSigning(store, "commit", all)),
    );
  }

  async abortMerge(options: WorkTreeOptions = {}): Promise<void> {
    const { abortMerge } = await operations({ options });
    return this.#change(options, abortMerge);
  }

  async createBranch(name: string, options?: BranchOptions): Promise<CreatedBranch> {
    const { createBranch } = await operations({ name }, { options });
    return this.inTurn(["local"], {}, () => createBranch(this.store, name, options));
  }

  async deleteBranch(name: string, options?: { force?: boolean }): Promise<ObjectId> {
    const { deleteBranch, asReplaced } = await operations({ name }, { options });
    return this.inTurn(["local"], {}, async () =>
      deleteBranch(await asReplaced(this.store, this.#options.env), name, options),
    );
  }

  async renameBranch(from: string, to: string, options?: { force?: boolean }): Promise<void> {
    const { renameBranch } = await operations({ from, to }, { options });
    return this.inTurn(["local"], {}, () => renameBranch(this.store, from, to, options));
  }

  async setUpstream(branch: string, upstream: string | null): Promise<Tracking | undefined> {
    const { setUpstream } = await operations({ branch, upstream });
    return this.inTurn(["local"], {}, () => setUpstream(this.store, branch, upstream));
  }

  async createTag(name: string, options: TagOptions = {}): Promise<CreatedTag> {
    const { createTag, withSigning } = await operations({ name, options });
    return this.inTurn(["local"], options, async (all) =>
      createTag(this.store, name, await withSigning(this.store, "tag", all)),
    );
  }

  async deleteTag(name: string): Promise<ObjectId> {
    const { deleteTag } = await operations({ name });
    return this.inTurn(["local"], {}, () => deleteTag(this.store, name));
  }

  /** What is damaged, missing or dangling. */
  async *fsck(options?: FsckRepositoryOptions): AsyncIterable<Finding> {
    await operations({}, { options });
    yield* (await import("@packwire/upkeep")).fsck(this.#stored, options);
  }

  async gc(options?: GcOptions): Promise<void> {
    await operations({}, { options });
    return this.inTurn(["local", "remote"], {}, async () =>
      (await import("@packwire/upkeep")).gc(this.#stored, options),
    );
  }

  /** A fetch, and then a merge of what the current branch follows or of `refspecs`. */
  async pull(options: PullOptions = {}): Promise<MergeOutcome> {
    const { pullRemote, withSigning } = await operations({ options });
    return this.inTurn(["local", "remote"], options, async (given) => {
      const [store, all] = await this.#working(given);
      return pullRemote(store, (fetching) => this.#fetch(fetching), await withSigning(store, "commit", all));
    });
  }

  /** As `git fetch`. A ref that is rejected is not an error: see the result's `ok`. */
  async fetch(options: FetchOptions = {}): Promise<FetchResult> {
    await operations({ options });
    return this.inTurn(["remote"], options, (all) => this.#fetch(all));
  }

  /** As `git push`. A ref that is rejected is not an error: see the result's `ok`. */
  async push(options: PushOptions = {}): Promise<PushResult> {
    const { pushRemote } = await operations({ options });
    return this.inTurn(["remote"], options, (all) => pushRemote(this.store, all));
  }

  close(): Promise<void> {
    return this.store.close();
  }

  async #fetch(options: FetchOptions): Promise<FetchResult> {
    const result = await (await operations()).fetchRemote(this.#stored, options);
    if (options.filter !== undefined) this.#store = await withLazyFetching(this.#stored, this.#options);
    return result;
  }

  /** The store and the options with which to work in the work tree. */
  async #working<Options extends object>(options: Options): Promise<[DirectoryStore, Options]> {
    const { asReplaced, withFilters, requireDirectory } = await operations();
    const store = requireDirectory(this.store);
    const all = await withFilters(store, { ...this.#options, ...options });
    return [await asReplaced(store, all.env), all];
  }

  protected async inTurn<Options extends object, Value>(
    lanes: Lane[],
    options: Options,
    run: (options: Options) => Promise<Value>,
  ): Promise<Value> {
    const { Turns } = await operations();
    this.#turns ??= new Turns();
    return this.#turns.take(lanes, { ...this.#options, ...options }, run);
  }

  protected async filtersBehind({ filters, signal }: ArchiveOptions): Promise<ArchiveOptions["filters"]> {
    const own =
      "gitDir" in this.store ? (await this.#working<WorkTreeOptions>({ signal }))[1] : this.#options;
    return { ...own.filters, ...filters };
  }

  #change<Options extends object, Value>(
    options: Options,
    run: (store: DirectoryStore, options: Options) => Promise<Value>,
  ): Promise<Value> {
    return this.inTurn(["local"], options, async (all) => run(...(await this.#working(all))));
  }
}
