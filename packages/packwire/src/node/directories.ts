import type { Environment } from "@packwire/config";
import { removeTree } from "@packwire/fs";
import { nodeFileSystem, withRecoverableLocks } from "@packwire/fs/node";
import { createServer, type GitServer, type ServerHooks, type ServerOptions } from "@packwire/server";
import { hookScripts } from "@packwire/server/node";
import {
  type DirectoryStore,
  directoryHost,
  hostHooks,
  openStore,
  type RepositoryLocation,
  type StoreOptions,
} from "@packwire/store";
import { systemIdentity } from "@packwire/store/node";
import { locateLocal } from "../remote/local.ts";

export interface DirectoryHooksOptions extends StoreOptions {
  /** Makes a bare repository when a push arrives for one that does not exist. Default: false. */
  create?: boolean;
  /** Over `git://`, serves also the repositories that have no file `git-daemon-export-ok`. Default: false. */
  exportAll?: boolean;
}

type DirectoryHooks = Pick<
  ServerHooks,
  "repository" | "createRepository" | "releaseRepository" | "updateWorkTree" | "checkStore"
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

/** `hostHooks` for the repositories below a directory, whose locks outlive no server and whose work trees can be pushed to. */
export function directoryHooks(root: string, options: DirectoryHooksOptions = {}): DirectoryHooks {
  const host = directoryHost(nodeFileSystem, root, { env: process.env, ...options, open: openForServing });
  return { ...hostHooks(host, options), updateWorkTree: workTreeUpdater(options) };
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
    hookTimeout: 0,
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
