import type { ObjectId } from "@packwire/oid";
import {
  type HostHooks,
  type HostHooksOptions,
  hostHooks,
  type PackedObjectStore,
  type Store,
} from "@packwire/store";
import { type DeployOptions, deploy } from "./deploy.ts";
import { databases, type PostgresHost } from "./host.ts";

export interface PostgresHooksOptions extends HostHooksOptions {
  /** How to deploy the branches that `setDeploying` has turned on. Without it, nothing is deployed. */
  deploy?: DeployOptions;
}

interface Push {
  readonly name: string;
  readonly transport: string;
  readonly changes: readonly { readonly name: string; readonly newId: ObjectId | undefined }[];
  message(text: string): void;
}

/** Spread these into the options of `createServer`. */
export interface PostgresHooks extends HostHooks {
  postReceive(push: Push): Promise<void>;
}

/** `hostHooks`, and deploys after a push. */
export function postgresHooks(host: PostgresHost, options: PostgresHooksOptions = {}): PostgresHooks {
  const database = databases.get(host)!;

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

  const hooks = hostHooks<Store>(host, options);
  const repository: HostHooks["repository"] = async (request) => {
    const store = await hooks.repository(request);
    // SQL adds objects and moves no ref, and each request has to find those that came before it.
    (store?.objects as PackedObjectStore | undefined)?.expectNewPacks();
    return store;
  };
  return { ...hooks, repository, postReceive };
}
