import { GitError } from "@packwire/bytes";
import type { PostgresHost } from "@packwire/store-postgres";
import type { Pool } from "pg";
import type { LocatedHost, OpenHostOptions } from "./located-host.ts";

async function loadPackages(): Promise<[typeof import("@packwire/store-postgres"), typeof Pool]> {
  // With the `try`, a bundler too takes them as optional.
  try {
    return [await import("@packwire/store-postgres"), (await import("pg")).default.Pool];
  } catch (cause) {
    if (!/MODULE_NOT_FOUND$/.test(String((cause as NodeJS.ErrnoException).code))) throw cause;
    const message = "PostgreSQL needs two more packages: npm install @packwire/store-postgres pg";
    throw new GitError("unsupported", message, { cause });
  }
}

export async function inPostgres(
  url: string,
  options: OpenHostOptions,
): Promise<LocatedHost & { host: PostgresHost }> {
  const [{ PostgresHost, postgresHooks }, Pool] = await loadPackages();
  const pools: Pool[] = [];
  /** A pool that outlasts a restart of the database. */
  function createPool(connectionString: string): Pool {
    const pool = new Pool({ connectionString, connectionTimeoutMillis: 30_000, keepAlive: true });
    pools.push(pool);
    return pool.on("error", (error) => options.onWarning?.(`PostgreSQL: ${error.message}`));
  }
  const endPools = async (): Promise<void> => void (await Promise.all(pools.map((pool) => pool.end())));

  const relations = options.relations ?? false;
  const host = await PostgresHost.connect(createPool(url), { ...options, relations }).catch((error) =>
    endPools().then(() => Promise.reject(error)),
  );
  return {
    kind: "postgres",
    host,
    hooks: async ({ deployTo, ...serving } = {}) =>
      postgresHooks(host, {
        ...serving,
        deploy: deployTo === undefined ? undefined : { pool: createPool(deployTo) },
      }),
    close: () => host.close().then(endPools),
  };
}
