import { isGitError } from "@packwire/bytes";
import type { HashAlgorithm } from "@packwire/oid";
import type { Store } from "../store.ts";
import type { CreateRepositoryOptions, Host } from "./host.ts";
import { StorePool } from "./pool.ts";

export interface HostHooksOptions extends Pick<CreateRepositoryOptions, "initialBranch"> {
  /** Makes a repository when a push arrives for one that does not exist. Default: false. */
  create?: boolean;
  /** Over `git://`, which has no logins, serves every repository and not only those marked for it. Default: false. */
  exportAll?: boolean;
  /** False leaves repositories as pushes leave them. Default: the server looks after them. */
  upkeep?: boolean;
}

interface Request {
  readonly name: string;
  readonly path?: string;
  readonly transport: string;
  readonly maxAge?: number;
}

/** Spread these into the options of `createServer`. */
export interface HostHooks<Kind extends Store = Store> {
  repository(request: Request): Promise<Kind | undefined>;
  createRepository?(request: Request, hash: HashAlgorithm, isGuess?: boolean): Promise<Kind | undefined>;
  releaseRepository(store: Store): Promise<void>;
  checkStore?(): Promise<void>;
  readonly upkeep?: false | { readonly signal: AbortSignal };
  /** Stops the upkeep that is under way, and closes the repositories that are being kept open. */
  close(): Promise<void>;
}

/** Hooks that serve a host's repositories, each at `<name>` and `<name>.git`. */
export function hostHooks<Kind extends Store>(
  host: Host<Kind>,
  options: HostHooksOptions = {},
): HostHooks<Kind> {
  const pool = new StorePool<Kind>();
  let closing = new AbortController();

  async function repository({ name, path, transport, maxAge }: Request): Promise<Kind | undefined> {
    const needsMark = transport === "git" && !options.exportAll;
    if (!host.locate) return needsMark ? undefined : host.open(name).catch(unlessAbsent);
    const found = await host.locate({ name, path, maxAge });
    if (!found || (needsMark && !(await found.isExported?.()))) return undefined;
    return pool.acquire(found.key, () => found.open());
  }

  async function createRepository(
    request: Request,
    hash: HashAlgorithm,
    isGuess = false,
  ): Promise<Kind | undefined> {
    const provisional = isGuess && host.settleHash ? "hash" : "head";
    try {
      await (
        await host.create(request.name, { hash, initialBranch: options.initialBranch, provisional })
      ).close();
    } catch (error) {
      if (!isGitError(error, "already-exists", "invalid-argument")) throw error;
      if (!isGuess) await host.settleHash?.(request.name, hash).catch(unlessAbsent);
    }
    return repository({ ...request, maxAge: undefined });
  }

  return {
    repository,
    ...(options.create && { createRepository }),
    releaseRepository: (store) => (host.locate ? pool.release(store) : store.close()),
    checkStore: async () => host.check?.(),
    upkeep: options.upkeep !== false && {
      get signal() {
        return closing.signal;
      },
    },
    close() {
      closing.abort();
      closing = new AbortController();
      return pool.close();
    },
  };
}

function unlessAbsent(error: unknown): undefined {
  if (!isGitError(error, "not-found", "invalid-argument")) throw error;
}
