import { checkpoint, concatBytes, readRange } from "@packwire/bytes";
import type { Backend } from "@packwire/store";
import { type Query, queryOver, type SqliteDatabase } from "./driver.ts";
import { CHUNK_SIZE, prepareSchema } from "./schema.ts";

/** A Durable Object gives an `ArrayBuffer`. */
type Stored = Uint8Array | ArrayBuffer;

const bytesOf = (stored: Stored): Uint8Array =>
  stored instanceof Uint8Array ? stored : new Uint8Array(stored);

/** Names are ASCII, so this comes after all that start with what it is added to. */
const PAST_ASCII = "\u0080";
const LISTED_AT_ONCE = 1000;
const REMOVED_AT_ONCE = 16;

/**
 * A backend in a database that stays yours to set up and to close. For a push to survive a power cut, that needs
 * `synchronous = full`. No transaction spans two statements, so the lock is never held for long.
 */
export function sqliteBackend(database: SqliteDatabase): Backend {
  const direct = queryOver(database);
  let ready: Promise<void> | undefined;
  const query: Query = async (sql, ...values) => {
    ready ??= prepareSchema(direct).catch((error) => {
      ready = undefined;
      throw error;
    });
    await ready;
    return direct(sql, ...values);
  };

  async function* namesIn(table: string, prefix: string): AsyncIterable<string> {
    for (let from: string | undefined = prefix; from !== undefined; ) {
      const rows: { name: string }[] = await query(
        `select distinct name from ${table} where name >= ? and name < ? order by name limit ${LISTED_AT_ONCE + 1}`,
        from,
        prefix + PAST_ASCII,
      );
      from = rows[LISTED_AT_ONCE]?.name;
      for (const { name } of rows.slice(0, LISTED_AT_ONCE)) yield name;
    }
  }

  return {
    // One that is cut short is named by no manifest, and so is swept away.
    async write(name, content) {
      for (let start = 0; start === 0 || start < content.size; start += CHUNK_SIZE) {
        const chunk = await readRange(content, start, Math.min(CHUNK_SIZE, content.size - start));
        // Some drivers bind an empty array as null.
        await query(
          "insert into packwire_chunks values (?, ?, coalesce(?, x''))",
          name,
          start / CHUNK_SIZE,
          chunk,
        );
        await checkpoint(undefined);
      }
    },
    async read(name, offset, length) {
      const [first, last] = [offset, offset + Math.max(length - 1, 0)].map((at) =>
        Math.floor(at / CHUNK_SIZE),
      ) as [number, number];
      const rows = await query<{ content: Stored }>(
        "select content from packwire_chunks where name = ? and number between ? and ? order by number",
        name,
        first,
        last,
      );
      // It may be in the middle of being removed.
      if (rows.length <= last - first) return undefined;
      const start = offset - first * CHUNK_SIZE;
      return concatBytes(rows.map(({ content }) => bytesOf(content))).subarray(start, start + length);
    },
    async *list(prefix) {
      yield* namesIn("packwire_chunks", prefix);
      yield* namesIn("packwire_manifests", prefix);
    },
    async remove(name) {
      const some = `select rowid from packwire_chunks where name = ? limit ${REMOVED_AT_ONCE}`;
      while (
        (await query(`delete from packwire_chunks where rowid in (${some}) returning 1`, name)).length > 0
      )
        await checkpoint(undefined);
    },
    async readManifest(name) {
      const [row] = await query<{ version: unknown; content: Stored }>(
        "select version, content from packwire_manifests where name = ?",
        name,
      );
      return row && { content: bytesOf(row.content), version: String(row.version) };
    },
    async swapManifest(name, content, version) {
      const [row] = await (version === undefined
        ? query<{ version: unknown }>(
            "insert into packwire_manifests values (?, 1, ?) on conflict do nothing returning version",
            name,
            content,
          )
        : query<{ version: unknown }>(
            "update packwire_manifests set version = version + 1, content = ? where name = ? and version = ? returning version",
            content,
            name,
            Number(version),
          ));
      return row && String(row.version);
    },
  };
}
