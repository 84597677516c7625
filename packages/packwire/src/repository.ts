import { GitError, quote } from "@packwire/bytes";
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
import { type PlatformOptions, withPlatform } from "./platform/platform.ts";

export interface RepositoryOptions extends StoreOptions, PlatformOptions {}

/** An open repository. It holds pack files open until `close`. */
export class Repository {
  /** For the functions of the other packages. */
  readonly store: DirectoryStore;
  readonly hash: HashAlgorithm;
  readonly objects: ObjectStore;
  readonly refs: RefStore;

  constructor(store: DirectoryStore) {
    this.store = store;
    this.hash = store.hash;
    this.objects = store.objects;
    this.refs = store.refs;
  }

  /** Opens the repository at `path`, which is its work tree or its git directory. */
  static async open(path: string, options: RepositoryOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    return new Repository(await openStore(settings.fs, path, settings));
  }

  /** Opens the repository that git would use if it were started in `start`. */
  static async discover(start: string, options: RepositoryOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    const uid = options.fs ? undefined : globalThis.process?.geteuid?.();
    const location = await discoverRepository(settings.fs, start, { env: settings.env, uid });
    if (!location) throw new GitError("not-a-repository", `${quote(start)} is not inside a git repository`);
    return new Repository(await openStore(settings.fs, location, settings));
  }

  /** Makes a repository at `path`, or opens the one that is there. */
  static async init(path: string, options: InitOptions & PlatformOptions = {}): Promise<Repository> {
    const settings = withPlatform(options);
    return new Repository(await initStore(settings.fs, path, settings));
  }

  /** The id that a revision such as `main~2` or `v1.0:README.md` names. */
  resolve(revision: string): Promise<ObjectId> {
    return resolveRevision(this.store, revision);
  }

  /** The object that a revision names, decoded. */
  async read(revision: string): Promise<GitObject> {
    return decodeObject(await requireObject(this.objects, await this.resolve(revision)), this.hash);
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
