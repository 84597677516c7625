/**
 * A backend that keeps any number of repositories in one SQLite database, over a driver that you open. Pass it to
 * `backendHost` or `createStore` from `@packwire/store`. Its tables' names start with `packwire_`.
 */

export { sqliteBackend } from "./backend.ts";
export type { SqliteDatabase } from "./driver.ts";
