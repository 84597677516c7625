import { GitError } from "@packwire/bytes";
import { type Database, Lock, type Query, takeLock } from "../database.ts";
import { CHECKSUMS } from "./checksums.ts";
import { FILE_LOCKS } from "./file-locks.ts";
import { OBJECT_CHECKS } from "./object-checks.ts";
import { OBJECT_FUNCTIONS } from "./object-functions.ts";
import { RELATIONS } from "./relations.ts";
import { TABLES } from "./tables.ts";
import { UPKEEP } from "./upkeep.ts";
import { WRITE_OBJECT } from "./write-object.ts";

/** Each takes the schema from the version of its index to the next. One that has been released never changes. */
const MIGRATIONS: readonly string[] = [
  TABLES + RELATIONS + OBJECT_FUNCTIONS,
  UPKEEP + FILE_LOCKS + CHECKSUMS + OBJECT_CHECKS + WRITE_OBJECT,
];

async function versionOf(query: Query): Promise<number> {
  const [found] = await query(
    "select from pg_tables where schemaname = 'packwire' and tablename = 'schema_version'",
  );
  const [row] = found ? await query<{ version: number }>("select version from packwire.schema_version") : [];
  const version = row?.version ?? 0;
  if (version <= MIGRATIONS.length) return version;
  throw new GitError(
    "unsupported",
    `the database has schema version ${version}, and this packwire knows only up to ${MIGRATIONS.length}`,
  );
}

/** Brings the schema up to date. One that is current is only read, so a replica will do. */
export async function migrate(database: Database): Promise<void> {
  if ((await versionOf(database.query)) === MIGRATIONS.length) return;
  await database.transaction(async (query) => {
    if (
      (await query("select where current_setting('server_encoding') not in ('UTF8', 'SQL_ASCII')")).length > 0
    )
      throw new GitError("unsupported", "the database's encoding has to be UTF8");
    await takeLock(query, Lock.schema, 0);
    await query("set local standard_conforming_strings = on");
    for (const migration of MIGRATIONS.slice(await versionOf(query))) await query(migration);
    await query("update packwire.schema_version set version = $1", MIGRATIONS.length);
  });
}
