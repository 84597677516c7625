import { PostgresHost, postgresHooks } from "@packwire/store-postgres";
import { createNodeHandler } from "@packwire/transport-http/node";
import { createServer } from "packwire/node";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { available } from "./daemons.ts";
import { gitAsync } from "./git.ts";
import { POSTGRES_BIN, startPostgres } from "./postgres.js";
import { serve } from "./servers.ts";
import { tempDir } from "./temp.ts";
export const hasPostgres = available("PostgreSQL", POSTGRES_BIN);

/** A server for the test file. */
export function usePostgres() {
  const server = {};
  beforeAll(async () => hasPostgres && void Object.assign(server, await startPostgres()));
  afterAll(() => server.close?.());
  return server;
}

/** A new database for this test, served over HTTP in this process. */
export async function hostIn(server, { max, relations, ...options } = {}) {
  const database = await server.createDatabase(max);
  const host = await PostgresHost.connect(database.pool, { relations });
  const hooks = postgresHooks(host, { create: true, initialBranch: "main", ...options });
  const { url: base } = await serve(createNodeHandler(createServer({ ...hooks, authorize: () => true })));
  onTestFinished(() => hooks.close().then(() => host.close()));
  return { ...database, host, base };
}

export async function mirrorOf(url) {
  const path = tempDir();
  await gitAsync(path, ["clone", "-q", "--mirror", url, "."]);
  return path;
}
