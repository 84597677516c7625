import { GitError } from "@packwire/bytes";
import type { Query } from "./driver.ts";

const VERSION = 1;

/** A file is rows of this many bytes. A Durable Object's rows hold 2 MB. */
export const CHUNK_SIZE: number = 256 * 1024;

/** Each can be run again, by a process that was stopped halfway or by two at once. `user_version` is the caller's. */
const STATEMENTS = [
  "create table if not exists packwire_manifests (name text primary key, version integer not null, content blob not null)",
  "create table if not exists packwire_chunks (name text not null, number integer not null, content blob not null, primary key (name, number))",
  "create table if not exists packwire_schema (version integer primary key)",
  `insert or ignore into packwire_schema values (${VERSION})`,
];

/** Makes the tables, unless they are there. So a database that has them can be read-only. */
export async function prepareSchema(query: Query): Promise<void> {
  const isThere = (await query("select 1 from sqlite_master where name = 'packwire_schema'")).length > 0;
  const [row] = isThere
    ? await query<{ version: unknown }>("select max(version) as version from packwire_schema")
    : [];
  const version = Number(row?.version ?? 0);
  if (version > VERSION)
    throw new GitError("unsupported", `the database has schema ${version}, and needs a later packwire`);
  if (version < VERSION) for (const statement of STATEMENTS) await query(statement);
}
