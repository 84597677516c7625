import { resolve } from "node:path";
import { GitError, quote } from "@packwire/bytes";
import type { Backend } from "@packwire/store";
import { sqliteBackend } from "./backend.ts";
import { type SqliteDatabase, whenUnlocked } from "./driver.ts";

type Connection = SqliteDatabase & { exec(sql: string): unknown; close(): unknown };
type Driver = new (path: string) => Connection;

const SETTINGS = [
  "busy_timeout = 0",
  // Readers and a writer then do not wait for each other.
  "journal_mode = wal",
  "synchronous = full",
  // A pruned secret is not left in free pages.
  "secure_delete = on",
];

/** A project that runs a command which is installed elsewhere may have the package itself. */
function loadBetterSqlite(): Driver {
  // Bundlers do not follow this, and could not take a native add-on. A CommonJS bundle has no `import.meta`.
  const { createRequire } = process.getBuiltinModule("node:module");
  const places = [import.meta.filename, process.argv[1], "package.json"].filter((path) => path !== undefined);
  for (const from of places) {
    try {
      return createRequire(resolve(from))("better-sqlite3") as Driver;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new GitError(
    "unsupported",
    "this Node has no node:sqlite: use Node 22.13 or later, or run `npm install better-sqlite3@12`",
  );
}

function findDriver(): Driver {
  const builtIn = (name: string) => process.getBuiltinModule(name) as Record<string, Driver> | undefined;
  return builtIn("node:sqlite")?.DatabaseSync ?? builtIn("bun:sqlite")?.Database ?? loadBetterSqlite();
}

/**
 * Opens or makes a database file, set up to be durable and shared among processes. The driver is the runtime's own, or
 * failing that `better-sqlite3`.
 */
export async function openSqliteBackend(path: string): Promise<Backend & { close(): void }> {
  // To SQLite these are databases that vanish.
  if (path === "" || path === ":memory:")
    throw new GitError("invalid-argument", "an SQLite database needs a file's name");
  const Database = findDriver();
  let database: Connection | undefined;
  try {
    const opened = new Database(resolve(path));
    database = opened;
    for (const setting of SETTINGS) await whenUnlocked(() => opened.exec(`pragma ${setting}`));
    return { ...sqliteBackend(opened), close: () => void opened.close() };
  } catch (cause) {
    database?.close();
    throw new GitError("io", `cannot open the database ${quote(path)}: ${quote((cause as Error).message)}`, {
      cause,
    });
  }
}
