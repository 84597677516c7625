/**
 * Repositories in PostgreSQL, for any number of servers that keep nothing of their own. Packs are stored as they are, in
 * chunks, and never change, so a server caches what it has read. Refs are rows, and change in transactions.
 */

export type { CreateRepositoryOptions } from "@packwire/store";
export type { PostgresClient, PostgresPool } from "./database.ts";
export { type DeployedFile, type DeployOptions, type DeployOutcome, deploy } from "./deploy.ts";
export { type PostgresHooks, type PostgresHooksOptions, postgresHooks } from "./hooks.ts";
export { PostgresHost, type PostgresHostOptions } from "./host.ts";
export type { PostgresStore } from "./store.ts";
