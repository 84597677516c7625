import { type PostgresHooks, PostgresHost, postgresHooks } from "@packwire/store-postgres";
import pg from "pg";
import type { ServeFlags } from "./commands/serve.ts";
import type { Context } from "./context.ts";
import { warn } from "./output.ts";
/** A pool that outlasts a restart of the database. */
export function createPool(url: string): pg.Pool {
  return new pg.Pool({ connectionString: url, connectionTimeoutMillis: 30_000, keepAlive: true }).on(
    "error",
    (error) => warn(`PostgreSQL: ${error.message}`),
  );
}

/** `close` ends the pool too. */
export async function connectHost(
  url: string,
  context: Context,
  relations: boolean,
): Promise<{ host: PostgresHost; close(): Promise<void> }> {
  const pool = createPool(url);
  const host = await PostgresHost.connect(pool, { ...context.storeOptions, relations }).catch((error) =>
    pool.end().then(() => Promise.reject(error)),
  );
  return { host, close: () => host.close().then(() => pool.end()) };
}

/** The hooks of `serve --postgres`. */
export async function hooksForServing(flags: ServeFlags, context: Context): Promise<PostgresHooks> {
  const { host, close } = await connectHost(flags.postgres!, context, flags.relations !== false);
  const pool = flags.deployTo === undefined ? undefined : createPool(flags.deployTo);
  const hooks = postgresHooks(host, {
    create: flags.create,
    exportAll: flags.exportAll,
    initialBranch: (await context.config()).get("init.defaultBranch"),
    deploy: pool && { pool },
  });
  return { ...hooks, close: async () => void (await Promise.all([hooks.close().then(close), pool?.end()])) };
}
