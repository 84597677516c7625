import { PostgresHost, postgresHooks } from "@packwire/store-postgres";
import pg from "pg";
import type { Context } from "../context.ts";
import { warn } from "../terminal/output.ts";
import type { LocatedHost } from "./located-host.ts";

export async function inPostgres(
  url: string,
  context: Context,
  relations: boolean,
): Promise<LocatedHost & { host: PostgresHost }> {
  const pools: pg.Pool[] = [];
  /** A pool that outlasts a restart of the database. */
  function createPool(connectionString: string): pg.Pool {
    const pool = new pg.Pool({ connectionString, connectionTimeoutMillis: 30_000, keepAlive: true });
    pools.push(pool);
    return pool.on("error", (error) => warn(`PostgreSQL: ${error.message}`));
  }
  const endPools = async (): Promise<void> => void (await Promise.all(pools.map((pool) => pool.end())));

  const host = await PostgresHost.connect(createPool(url), { ...context.storeOptions, relations }).catch(
    (error) => endPools().then(() => Promise.reject(error)),
  );
  return {
    kind: "postgres",
    host,
    hooks: async ({ create, exportAll, deployTo }) =>
      postgresHooks(host, {
        create,
        exportAll,
        initialBranch: (await context.config()).get("init.defaultBranch"),
        deploy: deployTo === undefined ? undefined : { pool: createPool(deployTo) },
      }),
    close: () => host.close().then(endPools),
  };
}
