import { randomUUID } from "node:crypto";
import type { Environment } from "@packwire/config";
import { makeDirectories, removeTree } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { nodeFileSystem, withRecoverableLocks } from "@packwire/fs/node";
import type { HashAlgorithm } from "@packwire/oid";
import { PackCache } from "@packwire/packfile";
import {
  createServer,
  type GitServer,
  type RequestContext,
  type ServerHooks,
  type ServerOptions,
} from "@packwire/server";
import { hookScripts } from "@packwire/server/node";
import {
  type DirectoryStore,
  findRepository,
  initStore,
  openStore,
  type RepositoryLocation,
  readConfig,
  type StoreOptions,
} from "@packwire/store";
import { StorePool } from "@packwire/store/internal";
import { systemIdentity } from "@packwire/store/node";
import { locateLocal } from "../local.ts";

export interface DirectoryHooksOptions extends StoreOptions {
  /** Makes a bare repository when a push arrives for one that does not exist. Default: false. */
  create?: boolean;
  /** Over `git://`, serves also the repositories that have no file `git-daemon-export-ok`. Default: false. */
  exportAll?: boolean;
}

type DirectoryHooks = Pick<
  ServerHooks,
  "repository" | "createRepository" | "releaseRepository" | "updateWorkTree"
> & {
  /** Closes the repositories that are being kept open. */
  close(): Promise<void>;
};

/** No push stays in quarantine for this long without receiving anything. */
const ABANDONED_SECONDS = 24 * 3600;

async function openForServing(location: RepositoryLocation, options: StoreOptions): Promise<DirectoryStore> {
  const fs = withRecoverableLocks(location.commonDir);
  const store = await openStore(fs, location, {
    env: process.env,
    fallbackIdentity: systemIdentity(),
    ...options,
  });
  for (const { name } of await fs.readdir(location.objectDir)) {
    const path = `${location.objectDir}/${name}`;
    const modified = name.startsWith("tmp_objdir-incoming-")
      ? (await fs.lstat(path))?.mtimeSeconds
      : undefined;
    if (modified && Date.now() / 1000 - modified > ABANDONED_SECONDS)
      await removeTree(fs, path).catch(() => {});
  }
  return store;
}

function workTreeUpdater(options: StoreOptions): ServerHooks["updateWorkTree"] {
  return async (_, { newId }, location) =>
    (await import("./pushed-checkout.ts")).checkOutPushed(location, newId!, options);
}

/** Hooks that find repositories below a directory, at `<path>` or `<path>.git`. No link leads out of it. */
export function directoryHooks(root: string, options: DirectoryHooksOptions = {}): DirectoryHooks {
  const fs = nodeFileSystem;
  const pool = new StorePool<DirectoryStore>();
  const cache = options.cache ?? new PackCache();
  let creating: Promise<unknown> = Promise.resolve();
  const isInside = async (real: string): Promise<boolean> =>
    `${real}/`.startsWith((await fs.realpath(root)).replace(/\/?$/, "/"));

  /** Whether pushes write the files around a directory. They could then make a repository of it, with hooks of their own. */
  async function liesInPushedFiles(directory: string): Promise<boolean> {
    const above = parentPath(directory);
    if (above === directory || !(await isInside(above))) return false;
    const location =
      (await fs.lstat(`${above}/.git`)) && (await findRepository(fs, above).catch(() => undefined));
    const config = location && (await readConfig(fs, { env: options.env ?? process.env, location }));
    const policy = config?.find("receive.denyCurrentBranch").at(-1)?.value;
    return policy?.toLowerCase() === "updateinstead" || liesInPushedFiles(above);
  }

  async function repository({ path, transport }: RequestContext): Promise<DirectoryStore | undefined> {
    for (const candidate of [`${root}/${path}`, `${root}/${path}.git`]) {
      // Too long a name, a loop of links and a broken `.git` file are all just not a repository.
      const location = await findRepository(fs, candidate).catch(() => undefined);
      if (!location) continue;
      for (const real of [location.gitDir, location.commonDir, location.objectDir])
        if (!(await isInside(real))) return undefined;
      // No push can write a `.git`.
      if (!`${location.gitDir}/`.includes("/.git/") && (await liesInPushedFiles(location.gitDir)))
        return undefined;
      if (
        transport === "git" &&
        !options.exportAll &&
        !(await fs.stat(`${location.gitDir}/git-daemon-export-ok`))
      )
        return undefined;
      // A repository that was deleted and made again is another one.
      const { ino, ctimeSeconds, ctimeNanoseconds } = (await fs.stat(`${location.commonDir}/config`)) ?? {};
      return pool.acquire([location.gitDir, ino, ctimeSeconds, ctimeNanoseconds].join(), () =>
        openForServing(location, { ...options, cache }),
      );
    }
    return undefined;
  }

  async function create(context: RequestContext, hash: HashAlgorithm): Promise<DirectoryStore | undefined> {
    const names = `${context.name}.git`.split("/");
    const path = `${root}/${names.join("/")}`;
    for (let length = 1; length < names.length; length++) {
      const parent = await ifExists(fs.realpath(`${root}/${names.slice(0, length).join("/")}`));
      if (parent && (!(await isInside(parent)) || (await findRepository(fs, parent)))) return undefined;
    }
    if (!(await fs.lstat(path))) {
      // It is made aside and moved into place, so that nobody sees half of it. No request's path has a colon.
      const draft = `${root}/.tmp_repository:${randomUUID()}`;
      try {
        await (await initStore(fs, draft, { env: process.env, ...options, bare: true, hash })).close();
        await makeDirectories(fs, parentPath(path));
        await fs.rename(draft, path);
      } finally {
        await removeTree(fs, draft);
      }
    }
    return repository(context);
  }

  return {
    repository,
    releaseRepository: (store) => pool.release(store),
    updateWorkTree: workTreeUpdater(options),
    close: () => pool.close(),
    ...(options.create && {
      createRepository(context, hash) {
        const created = creating.then(() => create(context, hash));
        creating = created.catch(() => {});
        return created;
      },
    }),
  };
}

/** A server for the one repository at `path`, with git's defaults and the repository's hook scripts, as git's own programs are. */
export function createLocalServer(
  path: string,
  env: Environment = process.env,
  options: { strict?: boolean } & Partial<ServerOptions> = {},
): GitServer {
  return createServer({
    ...hookScripts({ env }),
    gitDefaults: true,
    namespace: env.GIT_NAMESPACE,
    timeout: 0,
    authorize: () => true,
    repository: async () =>
      openForServing(await locateLocal(nodeFileSystem, path, { env, uid: process.geteuid?.(), ...options }), {
        env,
      }),
    releaseRepository: (store) => store.close(),
    updateWorkTree: workTreeUpdater({ env }),
    ...options,
  });
}
