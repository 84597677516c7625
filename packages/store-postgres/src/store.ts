import { GitError } from "@packwire/bytes";
import { Config, ConfigFile } from "@packwire/config";
import { type HashAlgorithm, type ObjectId, parseId } from "@packwire/oid";
import { createRefStore, type IdentityOptions, type PackedObjectStore, type Store } from "@packwire/store";
import { type Database, type Query, toBuffer } from "./database.ts";
import { postgresFileLocks } from "./file-locks.ts";
import { postgresLargeFiles } from "./large-files.ts";
import { postgresRefs } from "./refs.ts";

/** A row of `packwire.repositories`. */
export interface RepositoryRow {
  readonly id: number;
  readonly uuid: string;
  readonly family: number;
  readonly hash: HashAlgorithm;
}

export interface PostgresStore extends Store {
  /** Its key in the database, which a rename does not change. */
  readonly id: number;
}

export function openPostgresStore(
  database: Database,
  id: number,
  objects: PackedObjectStore,
  options: IdentityOptions,
  onRefsChanged: () => void,
): PostgresStore {
  const { hash } = objects;

  async function readRow(query: Query, locking = ""): Promise<{ file: ConfigFile; shallow: ObjectId[] }> {
    const [row] = await query<{ config: Uint8Array; shallow: ObjectId[] }>(
      `select config, shallow from packwire.repositories where id = $1 ${locking}`,
      id,
    );
    if (!row) throw new GitError("not-found", "the repository has been deleted");
    return { file: new ConfigFile(row.config), shallow: row.shallow };
  }

  const readConfig = async (): Promise<Config> =>
    new Config((await readRow(database.query)).file.entries.map((entry) => ({ ...entry, scope: "local" })));

  return {
    id,
    hash,
    bare: true,
    objects,
    refs: createRefStore(postgresRefs(database, id, objects, onRefsChanged), {
      ...options,
      objects,
      bare: true,
      readConfig,
    }),
    largeFiles: postgresLargeFiles(database, id),
    fileLocks: postgresFileLocks(database, id),
    readConfig,
    editConfig: (edit) =>
      database.transaction(async (query) => {
        const { file } = await readRow(query, "for no key update");
        edit(file);
        await query(
          "update packwire.repositories set config = $2 where id = $1",
          id,
          toBuffer(file.encode()),
        );
      }),
    readShallow: async () => (await readRow(database.query)).shallow,
    async updateShallow({ add = [], remove = [] }) {
      if (add.length + remove.length === 0) return;
      await database.query(
        "update packwire.repositories set shallow = array(select unnest(shallow || $2::text[]) except select unnest($3::text[]) order by 1) where id = $1",
        ...[id, add.map((commit) => parseId(commit, hash)), remove],
      );
    },
    checkedOutBranches: async () => [],
    close: () => objects.close(),
  };
}
