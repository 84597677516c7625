// Stored files: bytes that never change, as rows of chunks.

import { GitError, type RandomAccessSource } from "@packwire/bytes";
import type { Query } from "./database.ts";

/** The schema's functions know it too. */
export const CHUNK_SIZE: number = 2 ** 20;
const CHUNKS_PER_QUERY = 8;

/** Stores a new file, and returns its id. */
export async function insertFile(query: Query, source: RandomAccessSource): Promise<string> {
  const [{ id }] = (await query("insert into packwire.stored_files default values returning id::text")) as [
    { id: string },
  ];
  const { size } = source;
  const buffer = Buffer.allocUnsafe(Math.min(size, CHUNKS_PER_QUERY * CHUNK_SIZE));
  for (let position = 0; position < size; position += buffer.length) {
    const batch = buffer.subarray(0, size - position);
    await source.read(batch, position);
    await query(
      `insert into packwire.chunks select $1, $2::int + n, substring($3::bytea from n * $4::int + 1 for $4::int)
       from generate_series(0, (length($3::bytea) - 1) / $4::int) n`,
      id,
      position / CHUNK_SIZE,
      batch,
      CHUNK_SIZE,
    );
  }
  return id;
}

/** Fails with `not-found` if the file has been swept. */
export async function readChunks(
  query: Query,
  file: string,
  first: number,
  count: number,
): Promise<Uint8Array[]> {
  const rows = await query<{ data: Uint8Array }>(
    "select data from packwire.chunks where file = $1 and number >= $2 and number < $3 order by number",
    file,
    first,
    first + count,
  );
  if (rows.length < count) throw new GitError("not-found", `the stored file ${file} has been swept`);
  return rows.map(({ data }) => new Uint8Array(data.buffer, data.byteOffset, data.length));
}
