import type { FileLock, FileLockStore } from "@packwire/store";
import { type Database, Lock, type Query, takeLockToWrite } from "./database.ts";

export function postgresFileLocks(database: Database, repository: number): FileLockStore {
  async function list(query: Query): Promise<readonly FileLock[]> {
    const [row] = await query<{ locks: string }>(
      "select locks from packwire.file_locks where repository = $1",
      repository,
    );
    return row ? JSON.parse(row.locks) : [];
  }
  return {
    list: () => list(database.query),
    change: (edit) =>
      database.transaction(async (query) => {
        await takeLockToWrite(query, Lock.fileLocks, repository);
        const before = await list(query);
        const locks = edit(before);
        if (locks === before) return;
        await query(
          "insert into packwire.file_locks values ($1, $2) on conflict (repository) do update set locks = $2",
          repository,
          JSON.stringify(locks),
        );
      }),
  };
}
