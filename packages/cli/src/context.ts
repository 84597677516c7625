import { GitError } from "@packwire/bytes";
import type { Config, Environment } from "@packwire/config";
import { withConfigParameters } from "@packwire/config/internal";
import type { FileSystem } from "@packwire/fs";
import { precompose } from "@packwire/fs/internal";
import { nodeFileSystem } from "@packwire/fs/node";
import type { PackCache } from "@packwire/packfile";
import type { ObjectStore } from "@packwire/store";
import {
  type DirectoryStore,
  discoverRepository,
  openStore,
  type RepositoryLocation,
  readConfig,
  type StoreOptions,
} from "@packwire/store";
import { systemIdentity } from "@packwire/store/node";
import { findRefScripts } from "./programs/ref-scripts.ts";
import { warn } from "./terminal/output.ts";

/** What a command runs in: the environment, and the repository around it if there is one. */
export class Context {
  readonly fs: FileSystem = nodeFileSystem;
  readonly env: Environment;
  readonly signal: AbortSignal;
  /** A command that reads objects all over the packs can set a larger one, before it opens the store. */
  cache: PackCache | undefined;
  #store: Promise<DirectoryStore | undefined> | undefined;
  #objects: Promise<ObjectStore> | undefined;
  #config: Promise<Config> | undefined;

  /** `settings` are those given with `-c`. */
  constructor(env: Environment, settings: readonly string[], signal: AbortSignal) {
    this.env = withConfigParameters(env, settings);
    this.signal = signal;
  }

  get storeOptions(): StoreOptions {
    return {
      env: this.env,
      fallbackIdentity: systemIdentity(),
      onWarning: warn,
      cache: this.cache,
      findRefHook: (store) => findRefScripts(store, this.env),
    };
  }

  async store(): Promise<DirectoryStore> {
    const store = await this.storeIfAny();
    if (store) return store;
    await this.#discover();
    const { GIT_DIR } = this.env;
    throw new GitError(
      "not-a-repository",
      GIT_DIR
        ? `not a git repository: '${GIT_DIR}'`
        : "not a git repository (or any of the parent directories): .git",
    );
  }

  /** For a command that also works outside a repository. As in git, one that is not trusted counts as none. */
  storeIfAny(): Promise<DirectoryStore | undefined> {
    this.#store ??= this.#discover().then(
      (location) => location && openStore(this.fs, location, this.storeOptions),
      (error) => {
        if (!(error instanceof GitError && error.code === "unsafe-path")) throw error;
        return undefined;
      },
    );
    return this.#store;
  }

  /** The repository's objects. In a partial clone, reading one that is missing fetches it. */
  async objects(): Promise<ObjectStore> {
    this.#objects ??= (async () => {
      const store = await this.store();
      // Most repositories are not partial, and need none of the code for fetching.
      if (!(await this.config()).entries.some(({ key }) => /\.promisor$|\.partialclone/.test(key)))
        return store.objects;
      const [{ Repository }, { connecting }] = await Promise.all([
        import("packwire"),
        import("./remotes/connection.ts"),
      ]);
      return (await Repository.from(store, connecting(this, "fetch", { quiet: true }))).objects;
    })();
    return this.#objects;
  }

  /** As it was when it was first asked for. */
  config(): Promise<Config> {
    this.#config ??= this.storeIfAny().then((location) => readConfig(this.fs, { env: this.env, location }));
    return this.#config;
  }

  /** The current directory from the top of the work tree: empty, or ending in a slash. */
  async prefix(): Promise<string> {
    const top = (await this.storeIfAny())?.workTree?.replace(/\/?$/, "/");
    const here = (await this.fs.realpath(".")).replace(/\/?$/, "/");
    return top && here.startsWith(top) ? (await this.precomposed([here.slice(top.length)]))[0]! : "";
  }

  /** Words from the shell or the disk, as `core.precomposeUnicode` would have them on macOS. */
  async precomposed(words: string[]): Promise<string[]> {
    const composed = this.fs.platform?.name === "macos" ? words.map(precompose) : words;
    if (composed.every((word, position) => word === words[position])) return words;
    // The store is left for the command to open.
    const location = await this.#discover().catch(() => undefined);
    const config = await readConfig(this.fs, { env: this.env, location });
    return config.getBoolean("core.precomposeUnicode") ? composed : words;
  }

  async close(): Promise<void> {
    await (await this.#store?.catch(() => undefined))?.close();
  }

  #discover(): Promise<RepositoryLocation | undefined> {
    return discoverRepository(this.fs, ".", { env: this.env, uid: process.geteuid?.() });
  }
}
