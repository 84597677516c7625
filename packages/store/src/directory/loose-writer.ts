import { type ByteInput, type ByteStream, checkpoint, isGitError, toByteStream } from "@packwire/bytes";
import { type FileSystem, makeDirectories, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import { encodeLooseObject, encodeLooseStream, type ObjectHeader, type RawObject } from "@packwire/object";
import { createObjectHasher, type HashAlgorithm, type ObjectId } from "@packwire/oid";
import { freshen } from "./freshen.ts";
import { READ_ONLY, temporaryName } from "./temporary-name.ts";

/** Adds loose objects to a directory. Each appears whole or not at all. */
export class LooseWriter {
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #hash: HashAlgorithm;
  readonly #pathOf: (id: ObjectId) => string;

  constructor(fs: FileSystem, directory: string, hash: HashAlgorithm, pathOf: (id: ObjectId) => string) {
    this.#fs = fs;
    this.#directory = directory;
    this.#hash = hash;
    this.#pathOf = pathOf;
  }

  async write(id: ObjectId, object: RawObject): Promise<void> {
    await this.#store(encodeLooseObject(object), () => id);
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    signal: AbortSignal | undefined,
  ): Promise<ObjectId> {
    const hasher = createObjectHasher(header.type, header.size, this.#hash);
    let id: ObjectId;
    async function* hashed(): ByteStream {
      for await (const chunk of toByteStream(content)) {
        hasher.update(chunk);
        yield chunk;
        await checkpoint(signal);
      }
      id = hasher.finish();
    }
    return this.#store(encodeLooseStream(header, hashed()), () => id);
  }

  /** Takes over a finished file. An object that is already here stays as it is. */
  async adopt(id: ObjectId, file: string): Promise<void> {
    const path = this.#pathOf(id);
    if (await freshen(this.#fs, path)) return this.#fs.unlink(file);
    for (let attempt = 1; ; attempt++) {
      await makeDirectories(this.#fs, parentPath(path));
      try {
        return await this.#fs.rename(file, path);
      } catch (error) {
        // Git's gc removes a directory that it finds empty.
        if (!isGitError(error, "not-found") || attempt === 3) throw error;
      }
    }
  }

  async #store(encoded: ByteInput, finalId: () => ObjectId): Promise<ObjectId> {
    const temporary = `${this.#directory}/${temporaryName("tmp_obj_", this.#fs)}`;
    await writeNewFile(this.#fs, temporary, encoded, { permissions: READ_ONLY, sync: true });
    try {
      await this.adopt(finalId(), temporary);
      return finalId();
    } catch (error) {
      await ifExists(this.#fs.unlink(temporary));
      throw error;
    }
  }
}
