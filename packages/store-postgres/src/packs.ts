import { concatBytes } from "@packwire/bytes";
import type { PackStorage } from "@packwire/store";
import { type Database, Lock, type Query, takeLock } from "./database.ts";
import { CHUNK_SIZE, insertFile, readChunks } from "./files.ts";

/** A pack up to this size comes with the list of packs. */
const LARGEST_INLINE = 64 * 1024;

interface Row {
  readonly name: string;
  readonly size: number;
  readonly indexSize: number;
  readonly content: Uint8Array | null;
}

/** Has a new pack take the place of others, and inherit what the relations know of them. */
async function replacePacks(
  query: Query,
  repository: number,
  file: string,
  old: readonly string[],
): Promise<void> {
  await query(
    "update packwire.packs set in_relations = (select bool_and(in_relations) from packwire.packs where file = any ($2::bigint[])) where file = $1",
    file,
    old,
  );
  await query(
    "insert into packwire.pack_commits select distinct $1::bigint, id from packwire.pack_commits where file = any ($2::bigint[])",
    file,
    old,
  );
  await query(
    "delete from packwire.repository_packs where repository = $1 and file = any ($2::bigint[])",
    repository,
    old,
  );
  await query("update packwire.stored_files set touched_at = now() where id = any ($1::bigint[])", old);
}

/** One repository's packs, each named by its file's id. `onPublish` hears that there are new ones. */
export function postgresPacks(database: Database, repository: number, onPublish: () => void): PackStorage {
  const link = (query: Query, files: readonly string[]): Promise<unknown> =>
    query("insert into packwire.repository_packs select $1, unnest($2::bigint[])", repository, files);

  return {
    async list(known) {
      const rows = await database.query<Row>(
        `select p.file::text as name, p.size::float8, p.index_size::float8 as "indexSize",
           case when p.size + p.index_size <= $2 and p.file <> all ($3::bigint[])
           then (select data from packwire.chunks c where c.file = p.file) end as content
         from packwire.repository_packs l join packwire.packs p on p.file = l.file where l.repository = $1`,
        repository,
        LARGEST_INLINE,
        known,
      );
      return rows.map(({ content, ...pack }) =>
        content ? { ...pack, content: new Uint8Array(content) } : pack,
      );
    },
    read: async (name, offset, length) =>
      concatBytes(
        await readChunks(database.query, name, offset / CHUNK_SIZE, Math.ceil(length / CHUNK_SIZE)),
      ),
    upload: (content, { size, indexSize }) =>
      database.transaction(async (query) => {
        const file = await insertFile(query, content);
        await query(
          "insert into packwire.packs (file, size, index_size) values ($1, $2, $3)",
          file,
          size,
          indexSize,
        );
        return file;
      }),
    async publish(added, replaced) {
      const files = added.map(({ name }) => name);
      if (replaced.length === 0) await link(database.query, files);
      else
        await database.transaction(async (query) => {
          await takeLock(query, Lock.packs, repository);
          await link(query, files);
          await replacePacks(query, repository, files[0]!, replaced);
        });
      onPublish();
    },
    discard: async (names) =>
      void (await database.query("delete from packwire.stored_files where id = any ($1::bigint[])", names)),
    async listShared() {
      const rows = await database.query<{ file: string }>(
        "select distinct file::text from packwire.repository_packs a join packwire.repository_packs b using (file) where a.repository = $1 and b.repository <> $1",
        repository,
      );
      return rows.map(({ file }) => file);
    },
  };
}
