import { escapeControls, GitError, isGitError, quote } from "@packwire/bytes";
import type { Environment } from "@packwire/config";
import { nodeFileSystem } from "@packwire/fs/node";
import type { Service, ServiceRequest } from "@packwire/protocol";
import { createServer, type RequestLog } from "@packwire/server";
import type { IdentityOptions } from "@packwire/store";
import { foreignEnvironment, locateLocal } from "../../remote/local.ts";
import type { ServingHooks } from "../hosts/located-host.ts";
import { openHost } from "../hosts/open-host.ts";
import type { Address } from "./address.ts";

export interface AddressOptions extends Pick<IdentityOptions, "fallbackIdentity"> {
  /** The client's. */
  readonly env: Environment;
  /** Also gives up the upkeep that follows a push. */
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

const reasonOf = (error: unknown): string =>
  escapeControls(error instanceof Error ? error.message : String(error));

/** A repository's hook scripts would run as this user, so one that belongs to another needs `safe.directory`. */
async function checkOwner({ location, path }: Address, env: Environment): Promise<void> {
  await locateLocal(nodeFileSystem, `${location}/${path}`, { env, uid: process.geteuid?.() }).catch(
    (error) => {
      if (!isGitError(error, "not-found")) throw error;
    },
  );
}

async function serveOnce(
  hooks: ServingHooks,
  { name, path }: Address,
  request: ServiceRequest,
  { env, signal, onWarning }: AddressOptions,
): Promise<void> {
  // The server tells a client nothing of its store's troubles, but here the store is the user's own.
  let failure: unknown;
  function onRequest({ error, bytesOut }: RequestLog): void {
    if (bytesOut === 0) failure = error;
    else if (error && (!isGitError(error) || isGitError(error, "io", "invalid-config")))
      onWarning?.(reasonOf(error));
  }
  const server = createServer({
    ...hooks,
    async repository(context) {
      const store = await hooks.repository(context);
      if (store || context.access === "write") return store;
      throw new GitError("not-found", `there is no repository ${quote(name)} at this location`);
    },
    authorize: () => true,
    namespace: env.GIT_NAMESPACE,
    timeout: 0,
    hookTimeout: 0,
    onWarning,
    onRequest,
    onUpkeep: ({ error }) => error && onWarning?.(`upkeep failed: ${reasonOf(error)}`),
  });
  const stop = (): void => void server.close({ grace: 0 });
  signal?.addEventListener("abort", stop);
  try {
    await server.serve({ ...request, path });
  } catch (error) {
    const cause = failure ?? error;
    throw isGitError(cause) ? cause : new GitError("io", reasonOf(cause), { cause });
  } finally {
    await server.idle();
    signal?.removeEventListener("abort", stop);
  }
}

/** The server of one repository. Each request opens the host, and ends once upkeep has, with nothing left open. */
export function addressService(address: Address, options: AddressOptions): Service {
  const { fallbackIdentity, onWarning } = options;
  const env = foreignEnvironment(options.env);
  return {
    archives: true,
    accepts: async () => true,
    async serve(request) {
      const isPush = request.service === "git-receive-pack";
      const located = await openHost(address.location, {
        env,
        fallbackIdentity,
        onWarning,
        relations: isPush,
        purpose: isPush ? "write" : "read",
      });
      try {
        if (located.kind === "directory") await checkOwner(address, env);
        const hooks = await located.hooks({ create: isPush });
        await serveOnce(hooks, address, request, options).finally(() => hooks.close());
      } finally {
        await located.close();
      }
    },
  };
}
