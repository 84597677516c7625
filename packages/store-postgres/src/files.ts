// Stored files: bytes that never change, as rows of chunks.

import { GitError, type RandomAccessFile, type RandomAccessSource } from "@packwire/bytes";
import { plainBytes } from "@packwire/bytes/internal";
import type { Query } from "./database.ts";

/** The schema's functions know it too. */
export const CHUNK_SIZE: number = 2 ** 20;
const CHUNKS_PER_QUERY = 8;

/** Stores these one after another as a new file, and returns its id. */
export async function insertFile(query: Query, ...sources: RandomAccessSource[]): Promise<string> {
  const [{ id }] = (await query("insert into packwire.stored_files default values returning id::text")) as [
    { id: string },
  ];
  const size = sources.reduce((sum, source) => sum + source.size, 0);
  const buffer = Buffer.allocUnsafe(Math.min(size, CHUNKS_PER_QUERY * CHUNK_SIZE));
  for (let position = 0; position < size; position += buffer.length) {
    const batch = buffer.subarray(0, size - position);
    let start = -position;
    for (const source of sources) {
      const part = batch.subarray(Math.max(start, 0), Math.max(start + source.size, 0));
      if (part.length > 0) await source.read(part, Math.max(-start, 0));
      start += source.size;
    }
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
  return rows.map(({ data }) => plainBytes(data));
}

/** A stored file, of which each chunk is fetched once, into a temporary file that has no name. */
export class CachedFile {
  readonly #query: Query;
  readonly #id: string;
  readonly #copy: RandomAccessFile;
  /** For each chunk: whether it is here, or its fetch. */
  readonly #states: (boolean | Promise<void>)[];
  #fetches = 0;

  constructor(query: Query, id: string, size: number, copy: RandomAccessFile) {
    this.#query = query;
    this.#id = id;
    this.#copy = copy;
    this.#states = Array.from({ length: Math.ceil(size / CHUNK_SIZE) }, () => false);
  }

  /** A part of it as a source. */
  slice(start: number, size: number): RandomAccessSource {
    return {
      size,
      read: (target, position) => this.#read(target, start + position),
      close: () => this.#copy.close(),
    };
  }

  async #read(target: Uint8Array, position: number): Promise<void> {
    for (
      let chunk = Math.floor(position / CHUNK_SIZE);
      chunk * CHUNK_SIZE < position + target.length;
      chunk++
    ) {
      if (this.#states[chunk] !== true) await (this.#states[chunk] || this.#fetch(chunk));
    }
    return this.#copy.read(target, position);
  }

  /** Opening a pack reads a little here and there. Whoever goes on is likely to want it all. */
  #fetch(first: number): Promise<void> {
    const most = ++this.#fetches > 4 ? CHUNKS_PER_QUERY : 1;
    let end = first + 1;
    while (end < first + most && this.#states[end] === false) end++;
    const fetching = (async () => {
      try {
        for (const [index, data] of (await readChunks(this.#query, this.#id, first, end - first)).entries())
          await this.#copy.write(data, (first + index) * CHUNK_SIZE);
        this.#states.fill(true, first, end);
      } catch (error) {
        this.#states.fill(false, first, end);
        throw error;
      }
    })();
    this.#states.fill(fetching, first, end);
    return fetching;
  }
}
