import type { Environment } from "@packwire/config";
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
  /** False leaves repositories as pushes leave them. Default: the server looks after them. */
  upkeep?: boolean;
}

type DirectoryHooks = Pick<
  ServerOptions,
  "upkeep" | "repository" | "createRepository" | "releaseRepository" | "updateWorkTree" | "checkStore"
> & {
  /** Closes the repositories that are being kept open. */
  close(): Promise<void>;
};

function openForServing(location: RepositoryLocation, options: StoreOptions): Promise<DirectoryStore> {
  return openStore(withRecoverableLocks(location.commonDir), location, {
    env: process.env,
    fallbackIdentity: systemIdentity(),
    ...options,
  });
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
    upkeep: true,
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
