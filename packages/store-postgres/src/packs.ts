import { concatBytes } from "@packwire/bytes";
import type { PackStorage, StoredPack } from "@packwire/store";
import type { Database } from "./database.ts";
import { CHUNK_SIZE, insertFile, readChunks } from "./files.ts";
import { takeHold } from "./holds.ts";
import { replacePacks } from "./replacement.ts";
import type { RepositoryRow } from "./store.ts";
import { sweepIfDue } from "./sweep.ts";

/** A pack up to this size comes with the list of packs. */
const LARGEST_INLINE = 64 * 1024;

interface Row extends Required<StoredPack> {
  readonly content: Uint8Array | null;
}

/** One repository's packs, each named by its file's id. `onPublish` hears that there are new ones. */
export function postgresPacks(
  database: Database,
  { id: repository, family }: RepositoryRow,
  onPublish: () => void,
): PackStorage {
  return {
    readUnit: CHUNK_SIZE,
    async list(known) {
      const rows = await database.query<Row>(
        `select p.file::text as name, p.size::float8, p.index_size::float8 as "indexSize", p.bitmap_size::float8 as "bitmapSize",
           p.graph_size::float8 as "graphSize", p.times_size::float8 as "timesSize", floor(extract(epoch from p.arrived_at))::float8 as time,
           case when p.size + p.index_size + p.bitmap_size + p.graph_size + p.times_size <= $2 and p.file <> all ($3::bigint[])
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
    upload: (content, { size, indexSize, bitmapSize = 0, graphSize = 0, timesSize = 0, time }) =>
      database.transaction(async (query) => {
        const file = await insertFile(query, content);
        await query(
          `insert into packwire.packs (file, size, index_size, bitmap_size, graph_size, times_size, arrived_at)
           values ($1, $2, $3, $4, $5, $6, to_timestamp($7))`,
          ...[file, size, indexSize, bitmapSize, graphSize, timesSize, time],
        );
        return file;
      }),
    async publish(added) {
      await database.query(
        "insert into packwire.repository_packs select $1, unnest($2::bigint[])",
        repository,
        added.map(({ name }) => name),
      );
      onPublish();
    },
    replace: (added, replaced, pruning) =>
      replacePacks(database, {
        repository,
        family,
        added: added.map(({ name }) => name),
        replaced,
        pruning,
      }).finally(onPublish),
    hold: () => takeHold(database, repository),
    sweep: () => sweepIfDue(database),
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
