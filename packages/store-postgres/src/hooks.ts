import { isGitError } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { StorePool } from "@packwire/store/internal";
import { type DeployOptions, deploy } from "./deploy.ts";
import { type CreateRepositoryOptions, internals, type PostgresHost } from "./host.ts";

export interface PostgresHooksOptions extends Pick<CreateRepositoryOptions, "initialBranch"> {
  /** Makes a repository when a push arrives for one that does not exist. Default: false. */
  create?: boolean;
  /** Serves `git://` too, which has no logins. Default: false. */
  exportAll?: boolean;
  /** How to deploy the branches that `setDeploying` has turned on. Without it, nothing is deployed. */
  deploy?: DeployOptions;
}

interface Request {
  readonly name: string;
  readonly transport: string;
}

interface Push extends Request {
  readonly changes: readonly { readonly name: string; readonly newId: ObjectId | undefined }[];
  message(text: string): void;
}

/** Spread these into the options of `createServer`. */
export interface PostgresHooks {
  repository(request: Request): Promise<Store | undefined>;
  createRepository?(request: Request, hash: HashAlgorithm): Promise<Store | undefined>;
  releaseRepository(store: Store): Promise<void>;
  postReceive(push: Push): Promise<void>;
  /** Closes the repositories that are being kept open. */
  close(): Promise<void>;
}

/** Hooks that serve a host's repositories, each at `<name>` and `<name>.git`. */
export function postgresHooks(host: PostgresHost, options: PostgresHooksOptions = {}): PostgresHooks {
  const { database, find, open } = internals.get(host)!;
  const pool = new StorePool();

  async function repository({ name, transport }: Request): Promise<Store | undefined> {
    const row = transport === "git" && !options.exportAll ? undefined : await find(name);
    return row && pool.acquire(row.uuid, async () => open(row));
  }

  async function createRepository(request: Request, hash: HashAlgorithm): Promise<Store | undefined> {
    try {
      await (await host.create(request.name, { hash, initialBranch: options.initialBranch })).close();
    } catch (error) {
      if (!isGitError(error, "already-exists")) throw error;
    }
    return repository(request);
  }

  async function postReceive({ name, changes, message }: Push): Promise<void> {
    const enabled = await database.query<{ branch: string }>(
      "select unnest(deployed_branches) as branch from packwire.repositories where name = $1",
      name,
    );
    for (const { branch } of enabled) {
      if (!changes.some((change) => change.newId && change.name === `refs/heads/${branch}`)) continue;
      const outcome = options.deploy && (await deploy(host, name, branch, options.deploy));
      if (!outcome) message(`Not deploying ${branch}: this server has no database to deploy to`);
      else if (outcome.error)
        message(`The deploy of ${branch} failed, and was rolled back: ${outcome.error}`);
      else
        message(
          `Deployed ${branch} at ${outcome.commit!.slice(0, 7)}: ${outcome.files.length} ${outcome.files.length === 1 ? "file" : "files"}`,
        );
    }
  }

  return {
    repository,
    ...(options.create && { createRepository }),
    releaseRepository: (store) => pool.release(store),
    postReceive,
    close: () => pool.close(),
  };
}
