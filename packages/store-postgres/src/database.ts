import { encodeText, escapeControls, GitError, type GitErrorCode } from "@packwire/bytes";

/** The part of `pg`'s client that is used. */
export interface PostgresClient {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
  /** With true, the connection is closed and not used again. */
  release(destroy?: boolean): void;
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
}

/** The part of `pg`'s pool that is used. */
export interface PostgresPool extends Pick<PostgresClient, "query"> {
  connect(): Promise<PostgresClient>;
  readonly options?: { readonly max?: number };
}

export type Query = <Row = unknown>(text: string, ...values: unknown[]) => Promise<Row[]>;

export interface Transaction {
  readonly query: Query;
  commit(): Promise<void>;
  /** Rolls back unless it has committed, and gives up the connection. */
  end(): Promise<void>;
}

/** The first keys of the advisory locks. The second is a row's id. */
export const Lock = {
  schema: 0x70770001,
  refs: 0x70770002,
  packs: 0x70770003,
  deploy: 0x70770004,
  holds: 0x70770005,
  fileLocks: 0x70770006,
  sqlWriters: 0x70770007,
} as const;

/** By SQLSTATE. */
const CODES: Readonly<Record<string, GitErrorCode>> = {
  "23503": "not-found",
  "23505": "already-exists",
  "55P03": "locked",
};

function failure(cause: unknown): GitError {
  const { code = "", message } = cause as { code?: string; message?: string };
  return new GitError(CODES[code] ?? "io", `PostgreSQL: ${escapeControls(message || code)}`, { cause });
}

function queryOn(connection: Pick<PostgresClient, "query">): Query {
  return <Row>(text: string, ...values: unknown[]) =>
    connection.query(text, values).then(
      ({ rows }) => rows as Row[],
      (cause) => Promise.reject(failure(cause)),
    );
}

/** Text that a `text` column can hold: NUL, and each byte that is not UTF-8, becomes U+FFFD. */
export function storableText(text: string): string {
  return text.replace(/[\0\p{Surrogate}]/gu, "\ufffd");
}

/** Lossless text, or bytes, as a `bytea` parameter. */
export function toBuffer(value: string | Uint8Array): Buffer {
  const bytes = typeof value === "string" ? encodeText(value) : value;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A pool, whose failures are `GitError`s. */
export class Database {
  readonly query: Query;
  readonly #pool: PostgresPool;
  readonly #waiting: (() => void)[] = [];
  #freeTurns: number;

  constructor(pool: PostgresPool) {
    this.query = queryOn(pool);
    this.#pool = pool;
    this.#freeTurns = Math.max((pool.options?.max ?? 10) - 1, 1);
  }

  /**
   * One connection is always left out of transactions. Otherwise each could come to wait for a query that has no
   * connection to run on. With `discard`, whatever the transaction sets goes with its connection.
   */
  async begin(discard = false): Promise<Transaction> {
    if (this.#freeTurns > 0) this.#freeTurns--;
    else await new Promise<void>((resume) => this.#waiting.push(resume));
    const passTurn = (): unknown => (this.#waiting.length > 0 ? this.#waiting.shift()!() : this.#freeTurns++);
    const client = await this.#pool.connect().catch((cause) => {
      passTurn();
      throw failure(cause);
    });
    // A connection that is lost between queries fails the next one. Unheard, the event would end the process.
    const ignore = (): void => {};
    client.on("error", ignore);
    const query = queryOn(client);
    let committed = false;
    const transaction: Transaction = {
      query,
      async commit() {
        await query("commit");
        committed = true;
      },
      async end() {
        const isSound = committed || (await query("rollback").then(Boolean, () => false));
        if (isSound && !discard) client.off("error", ignore);
        client.release(discard || !isSound);
        passTurn();
      },
    };
    // Whoever has waited for a lock has to see what its holder wrote, whatever the database's default level is.
    await query("begin isolation level read committed").catch((error) =>
      transaction.end().then(() => Promise.reject(error)),
    );
    return transaction;
  }

  async transaction<Value>(work: (query: Query) => Promise<Value>, discard = false): Promise<Value> {
    const { query, commit, end } = await this.begin(discard);
    try {
      const value = await work(query);
      await commit();
      return value;
    } finally {
      await end();
    }
  }
}

/** Waits for an advisory lock, which lasts until the transaction ends. */
export async function takeLock(query: Query, kind: number, id: number): Promise<void> {
  await query("select pg_advisory_xact_lock($1::int, $2::int)", kind, id);
}

/** `takeLock` for a change that a client waits for. Once acknowledged it outlasts a crash, even where the default is not to wait for the disk. */
export async function takeLockToWrite(query: Query, kind: number, id: number): Promise<void> {
  await query(
    "select set_config('lock_timeout', '30s', true), set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), true)",
  );
  await takeLock(query, kind, id);
}
