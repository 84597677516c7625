import {
  encodeText,
  GitError,
  isGitError,
  type OperationOptions,
  quote,
  throwIfAborted,
} from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { type HashAlgorithm, parseHashAlgorithm } from "@packwire/oid";
import { PackCache, type PackOptions } from "@packwire/packfile";
import { isValidBranchName } from "@packwire/refs";
import {
  type CreateRepositoryOptions,
  createObjectStore,
  type Host,
  type HostedRepository,
  type IdentityOptions,
  type LocalCacheOptions,
  type PackedObjectStore,
} from "@packwire/store";
import { Database, type PostgresPool, storableText, toBuffer } from "./database.ts";
import { postgresPacks } from "./packs.ts";
import { addToRelations } from "./relations.ts";
import { migrate } from "./schema/migrate.ts";
import { openPostgresStore, type PostgresStore, type RepositoryRow } from "./store.ts";
import { sweepDatabase } from "./sweep.ts";

export interface PostgresHostOptions extends PackOptions, LocalCacheOptions, IdentityOptions {
  /** Whether `packwire.commits` and `tree_entries` are brought up to date on connecting, and after each write. Default: true. */
  relations?: boolean;
  /** Hears of a failure in doing that, which is tried again after the next write. */
  onWarning?: (message: string) => void;
}

const INITIAL_CONFIG = "[core]\n\tlogAllRefUpdates = always\n";
const PROVISIONAL = "packwire.provisional";
const isValidName = (name: string): boolean =>
  /^[^\p{Cc}\p{Surrogate}]+$/u.test(name) && encodeText(name).length <= 1024;

function checkName(name: string): string {
  if (!isValidName(name))
    throw new GitError("invalid-argument", `${quote(name)} is not a valid repository name`);
  return name;
}

function naming<Value>(name: string, work: Promise<Value>): Promise<Value> {
  return work.catch((cause) => {
    throw isGitError(cause, "already-exists")
      ? new GitError("already-exists", `the repository ${quote(name)} already exists`, { cause })
      : cause;
  });
}

/** For the rest of this package, which may use what a user may not. */
export const databases: WeakMap<PostgresHost, Database> = /* @__PURE__ */ new WeakMap();

/** The repositories in one database. */
export class PostgresHost implements Host<PostgresStore> {
  readonly #database: Database;
  readonly #options: PostgresHostOptions;
  readonly #closing = new AbortController();
  #updating: Promise<void> = Promise.resolve();
  #isUpdateQueued = false;

  private constructor(database: Database, options: PostgresHostOptions) {
    this.#database = database;
    this.#options = { ...options, cache: options.cache ?? new PackCache() };
    databases.set(this, database);
  }

  /** Creates or migrates the schema `packwire`. The pool stays the caller's, and needs two connections or more. */
  static async connect(pool: PostgresPool, options: PostgresHostOptions = {}): Promise<PostgresHost> {
    if ((pool.options?.max ?? 2) < 2)
      throw new GitError("invalid-argument", "the pool needs two connections or more");
    const database = new Database(pool);
    await migrate(database);
    const host = new PostgresHost(database, options);
    host.#queueUpdate();
    return host;
  }

  /** The names, in order. */
  async list(): Promise<string[]> {
    return (
      await this.#database.query<{ name: string }>("select name from packwire.repositories order by name")
    ).map(({ name }) => name);
  }

  async check(): Promise<void> {
    await this.#database.query("select from packwire.repositories limit 1");
  }

  /** Fails with `not-found`. */
  async open(name: string): Promise<PostgresStore> {
    return this.#open(await this.#require(name));
  }

  async locate({ name }: { name: string }): Promise<HostedRepository<PostgresStore> | undefined> {
    const row = await this.#find(name);
    return row && { key: `${row.uuid} ${row.hash}`, open: async () => this.#open(row) };
  }

  async create(name: string, options: CreateRepositoryOptions = {}): Promise<PostgresStore> {
    const { hash = "sha1", initialBranch = "master", provisional } = options;
    const config = new ConfigFile(encodeText(INITIAL_CONFIG));
    if (provisional) config.set(PROVISIONAL, provisional);
    if (!isValidBranchName(initialBranch))
      throw new GitError("invalid-ref-name", `invalid initial branch name ${quote(initialBranch)}`);
    const creating = this.#database.query(
      `with family as (insert into packwire.families default values returning id),
         repository as (insert into packwire.repositories (name, family, hash, config) select $1, id, $2, $3 from family returning id)
       insert into packwire.stored_refs (repository, name, target) select id, 'HEAD', $4 from repository`,
      ...[
        checkName(name),
        parseHashAlgorithm(hash),
        toBuffer(config.encode()),
        toBuffer(`refs/heads/${initialBranch}`),
      ],
    );
    await naming(name, creating);
    return this.open(name);
  }

  async settleHash(name: string, hash: HashAlgorithm): Promise<void> {
    await this.#database.transaction(async (query) => {
      const [row] = await query<{ id: number; config: Uint8Array }>(
        "select id, config from packwire.repositories where name = $1 for update",
        checkName(name),
      );
      if (!row) throw new GitError("not-found", `the repository ${quote(name)} does not exist`);
      const file = new ConfigFile(row.config);
      if (new Config(file.entries).get(PROVISIONAL) !== "hash") return;
      file.set(PROVISIONAL, "head");
      // Only a later statement sees the packs of a writer that the lock has waited for.
      const packs = await query(
        "select from packwire.repository_packs where repository = $1 limit 1",
        row.id,
      );
      const isUnused = packs.length === 0;
      if (isUnused) file.set("extensions.objectformat", parseHashAlgorithm(hash));
      await query(
        "update packwire.repositories set config = $2, hash = coalesce($3, hash) where id = $1",
        ...[row.id, toBuffer(file.encode()), isUnused ? hash : null],
      );
    });
  }

  /** A new repository with another's refs and settings, which shares its packs and large files. It does not deploy. */
  async fork(from: string, to: string): Promise<PostgresStore> {
    const { id } = await this.#require(from);
    // One statement sees one moment, so the packs are those that the refs need.
    const forking = this.#database.query(
      `with fork as (
         insert into packwire.repositories (name, family, hash, config, shallow)
         select $2, family, hash, config, shallow from packwire.repositories where id = $1 returning id
       ),
       packs as (insert into packwire.repository_packs select fork.id, file from fork, packwire.repository_packs where repository = $1),
       large as (insert into packwire.large_files select fork.id, l.id, size, file from fork, packwire.large_files l where repository = $1)
       insert into packwire.stored_refs select fork.id, name, s.id, peeled, target from fork, packwire.stored_refs s where repository = $1`,
      id,
      checkName(to),
    );
    await naming(to, forking);
    return this.open(to);
  }

  async rename(from: string, to: string): Promise<void> {
    await naming(
      to,
      this.#database.query(
        "update packwire.repositories set name = $2 where id = $1",
        (await this.#require(from)).id,
        checkName(to),
      ),
    );
  }

  /** Its packs stay until a `sweep` finds that no fork uses them. */
  async delete(name: string): Promise<void> {
    await this.#database.query(
      `with touched as (
         update packwire.stored_files set touched_at = now() where id in (
           select file from packwire.repository_packs where repository = $1 union select file from packwire.large_files where repository = $1)
       )
       delete from packwire.repositories where id = $1`,
      (await this.#require(name)).id,
    );
  }

  /** Turns deploying on or off for pushes to a branch, which is a short name. */
  async setDeploying(name: string, branch: string, enabled: boolean): Promise<void> {
    if (!isValidBranchName(branch) || storableText(branch) !== branch)
      throw new GitError("invalid-ref-name", `${quote(branch)} is not a valid branch name`);
    await this.#database.query(
      "update packwire.repositories set deployed_branches = array_remove(deployed_branches, $2) || $3::text[] where id = $1",
      ...[(await this.#require(name)).id, branch, enabled ? [branch] : []],
    );
  }

  /** Merges a repository's packs into one. Servers can go on meanwhile. No object is dropped. */
  async repack(name: string, options: OperationOptions = {}): Promise<void> {
    const objects = this.#objectsOf(await this.#require(name));
    await objects.repack(options).finally(() => objects.close());
  }

  /**
   * Removes what abandoned pushes, repacks and deleted repositories have left, and returns how many files that was.
   * `olderThan` is in milliseconds, by default a day. A push or a clone that takes longer may fail, and loses nothing.
   */
  sweep(options: { olderThan?: number } = {}): Promise<number> {
    return sweepDatabase(this.#database, (options.olderThan ?? 86_400_000) / 1000);
  }

  /** Resolves once `packwire.commits` and `tree_entries` have all that was stored before the call. */
  updateRelations(): Promise<void> {
    const updated = this.#updating.then(() => this.#catchUp());
    this.#updating = updated.catch(() => {});
    return updated;
  }

  /** Stops the work in the background. The pool stays open. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#updating;
  }

  async #find(name: string): Promise<RepositoryRow | undefined> {
    return isValidName(name)
      ? (
          await this.#database.query<RepositoryRow>(
            "select id, uuid, family, hash from packwire.repositories where name = $1",
            name,
          )
        )[0]
      : undefined;
  }

  async #require(name: string): Promise<RepositoryRow> {
    const row = await this.#find(name);
    if (!row) throw new GitError("not-found", `the repository ${quote(name)} does not exist`);
    return row;
  }

  #objectsOf(row: RepositoryRow): PackedObjectStore {
    return createObjectStore(
      postgresPacks(this.#database, row, () => this.#queueUpdate()),
      { ...this.#options, hash: row.hash },
    );
  }

  #open(row: RepositoryRow): PostgresStore {
    // A ref may have come to name what was written from SQL, which no server has heard of.
    return openPostgresStore(this.#database, row.id, this.#objectsOf(row), this.#options, () =>
      this.#queueUpdate(),
    );
  }

  #queueUpdate(): void {
    if (this.#options.relations === false || this.#isUpdateQueued) return;
    this.#isUpdateQueued = true;
    this.updateRelations().catch(
      (error) =>
        isGitError(error, "aborted") ||
        this.#options.onWarning?.(`the SQL relations are behind: ${error.message}`),
    );
  }

  async #catchUp(): Promise<void> {
    const { signal } = this.#closing;
    this.#isUpdateQueued = false;
    throwIfAborted(signal);
    const behind = await this.#database.query<RepositoryRow>(
      `select distinct r.id, r.uuid, r.family, r.hash from packwire.packs p
       join packwire.repository_packs l on l.file = p.file join packwire.repositories r on r.id = l.repository where not p.in_relations`,
    );
    const failures: unknown[] = [];
    for (const row of behind) {
      throwIfAborted(signal);
      const objects = this.#objectsOf(row);
      try {
        await objects.withPacks(async (packs) => {
          const pending = await this.#database.query<{ file: string }>(
            "select file::text from packwire.packs where not in_relations and file = any ($1::bigint[])",
            [...packs.keys()],
          );
          for (const { file } of pending)
            await addToRelations(this.#database, row.family, file, packs.get(file)!, signal);
        });
      } catch (error) {
        // One repository's trouble does not hold up the others. What has been removed meanwhile needs no rows.
        if (!isGitError(error, "not-found")) failures.push(error);
      } finally {
        await objects.close();
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}
