import { GitError } from "@packwire/bytes";
import { parseId } from "@packwire/oid";
import { type LargeFileStore, spoolLargeFile } from "@packwire/store";
import type { Database } from "./database.ts";
import { CHUNK_SIZE, insertFile, readChunks } from "./files.ts";

export function postgresLargeFiles(database: Database, repository: number): LargeFileStore {
  const find = (ids: readonly string[]): Promise<{ id: string; size: number; file: string }[]> =>
    database.query(
      "select id, size::float8, file::text from packwire.large_files where repository = $1 and id = any ($2::text[])",
      repository,
      ids.map((id) => parseId(id, "sha256")),
    );

  return {
    sizes: async (ids) => new Map((await find(ids)).map(({ id, size }) => [id, size])),
    async storedSize() {
      const [total] = await database.query<{ size: number }>(
        "select coalesce(sum(size), 0)::float8 as size from packwire.large_files where repository = $1",
        repository,
      );
      return total!.size;
    },
    async *stream(id) {
      const [found] = await find([id]);
      if (!found) throw new GitError("missing-object", `the large file ${id} is missing`);
      const count = Math.ceil(found.size / CHUNK_SIZE);
      for (let first = 0; first < count; first += 2)
        yield* await readChunks(database.query, found.file, first, Math.min(2, count - first));
    },
    // It arrives at the client's pace, for which no connection should be held.
    write: (content, expected) =>
      spoolLargeFile(content, expected, ({ id, size }, copy) =>
        database.transaction(async (query) => {
          await query(
            "insert into packwire.large_files values ($1, $2, $3, $4) on conflict do nothing",
            ...[repository, id, size, await insertFile(query, copy)],
          );
        }),
      ),
  };
}
