import { GitError, quote } from "@packwire/bytes";
import type { FetchResult, PushResult } from "@packwire/client";
import { resolveRevision } from "@packwire/graph";
import { decodeObject, type GitObject } from "@packwire/object";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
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
import { withPlatform } from "./platform/platform.ts";
import type { RemoteOptions } from "./remote.ts";
import {
  type FetchOptions,
  fetchRemote,
  type PushOptions,
  pushRemote,
  withLazyFetching,
} from "./transfer.ts";

/** The options about remotes apply to every fetch and push, and to fetching what a partial clone lacks. */
export interface RepositoryOptions extends StoreOptions, Omit<RemoteOptions, "signal"> {}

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
  resolve(revision: string): Promise<ObjectId> {
    return resolveRevision(this.store, revision);
  }

  /** The object that a revision names, decoded. */
  async read(revision: string): Promise<GitObject> {
    return decodeObject(await requireObject(this.objects, await this.resolve(revision)), this.hash);
  }

  /** As `git fetch`. A ref that is rejected is not an error: see the result's `ok`. */
  async fetch(options: FetchOptions = {}): Promise<FetchResult> {
    const result = await fetchRemote(this.#stored, { ...this.#options, ...options });
    if (options.filter !== undefined) this.#store = await withLazyFetching(this.#stored, this.#options);
    return result;
  }

  /** As `git push`. A ref that is rejected is not an error: see the result's `ok`. */
  push(options: PushOptions = {}): Promise<PushResult> {
    return pushRemote(this.store, { ...this.#options, ...options });
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
