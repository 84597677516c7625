import { GitError } from "@packwire/bytes";

// Each driver has its own type for what can be bound, and all of them take what is bound here.
interface Statement {
  all(...values: never[]): unknown[];
}

interface Connection {
  prepare(sql: string): Statement;
}

interface DurableObjectSql {
  readonly databaseSize: number;
  exec(sql: string, ...values: never[]): { toArray(): unknown[] };
}

/** A database of `node:sqlite`, `better-sqlite3` or `bun:sqlite`, or a Durable Object's `ctx.storage.sql`. */
export type SqliteDatabase = Connection | DurableObjectSql;

type Value = string | number | Uint8Array;
type Prepared = Statement & { reader?: boolean; run?(...values: Value[]): unknown };

/** Runs one statement, which is a transaction of its own, and gives its rows. */
export type Query = <Row>(sql: string, ...values: Value[]) => Promise<Row[]>;

const LONGEST_WAIT_MS = 60_000;

function runnerOf(database: SqliteDatabase): (sql: string, values: Value[]) => unknown[] {
  if (database && typeof database === "object" && "databaseSize" in database) {
    const bindable = (value: Value): unknown => (value instanceof Uint8Array ? value.slice().buffer : value);
    return (sql, values) => database.exec(sql, ...(values.map(bindable) as never[])).toArray();
  }
  if (typeof database?.prepare !== "function")
    throw new GitError("invalid-argument", "sqliteBackend needs an open database, or a Durable Object's sql");
  const statements = new Map<string, Prepared>();
  return (sql, values) => {
    const statement: Prepared = statements.get(sql) ?? database.prepare(sql);
    statements.set(sql, statement);
    // better-sqlite3 refuses to give the rows of a statement that has none.
    if (statement.reader !== false) return statement.all(...(values as never[]));
    statement.run!(...values);
    return [];
  };
}

/** Waits while another process has the lock. SQLite's own waiting would block the event loop. */
export async function whenUnlocked<Result>(work: () => Result): Promise<Result> {
  for (let [tries, until] = [0, Date.now() + LONGEST_WAIT_MS]; ; tries++) {
    try {
      return work();
    } catch (error) {
      const isLocked = /database (?:table )?is locked|SQLITE_BUSY/.test(String(error));
      if (!isLocked || Date.now() > until) throw error;
    }
    await new Promise((resume) => setTimeout(resume, Math.random() * Math.min(2 ** tries, 50)));
  }
}

export function queryOver(database: SqliteDatabase): Query {
  const run = runnerOf(database);
  return <Row>(sql: string, ...values: Value[]) => whenUnlocked(() => run(sql, values) as Row[]);
}
