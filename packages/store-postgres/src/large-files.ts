import { GitError } from "@packwire/bytes";
import { createScratchFile } from "@packwire/bytes/node/internal";
import { parseId } from "@packwire/oid";
import type { LargeFileStore } from "@packwire/store";
import { copyLargeFile } from "@packwire/store/internal";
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
    async *stream(id) {
      const [found] = await find([id]);
      if (!found) throw new GitError("missing-object", `the large file ${id} is missing`);
      const count = Math.ceil(found.size / CHUNK_SIZE);
      for (let first = 0; first < count; first += 2)
        yield* await readChunks(database.query, found.file, first, Math.min(2, count - first));
    },
    async write(content, expected) {
      // It arrives at the client's pace, for which no connection should be held.
      const copy = await createScratchFile();
      try {
        const written = await copyLargeFile(content, (chunk) => copy.write(chunk), expected);
        await database.transaction(async (query) => {
          const file = await insertFile(query, copy);
          await query(
            "insert into packwire.large_files values ($1, $2, $3, $4) on conflict do nothing",
            repository,
            written.id,
            written.size,
            file,
          );
        });
        return written;
      } finally {
        await copy.close();
      }
    },
  };
}
