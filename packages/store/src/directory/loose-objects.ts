import { type ByteInput, type ByteStream, checkpoint, isGitError, toByteStream } from "@packwire/bytes";
import { type FileSystem, makeDirectories, streamFile, writeNewFile } from "@packwire/fs";
import { ifExists, parentPath } from "@packwire/fs/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { createObjectHasher, type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";
import { inFile } from "../engine/damage.ts";
import type { LooseReader } from "../engine/layered-objects.ts";
import { READ_ONLY, temporaryName } from "./temporary-name.ts";

let loading: Promise<typeof import("./loose-decoders.ts")> | undefined;

/** A clone has no loose object. The promise is kept, because each `import()` costs as much as a small read. */
function decoders(): NonNullable<typeof loading> {
  loading ??= import("./loose-decoders.ts");
  return loading;
}

/** The files `<directory>/<two hex digits>/<the other digits>`. */
export class LooseObjects implements LooseReader {
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #hash: HashAlgorithm;

  constructor(fs: FileSystem, directory: string, hash: HashAlgorithm) {
    this.#fs = fs;
    this.#directory = directory;
    this.#hash = hash;
  }

  pathOf(id: ObjectId): string {
    return `${this.#directory}/${id.slice(0, 2)}/${id.slice(2)}`;
  }

  async has(id: ObjectId): Promise<boolean> {
    return (await this.#fs.stat(this.pathOf(id))) !== undefined;
  }

  read(id: ObjectId, limits: { maxObjectSize?: number }): Promise<RawObject | undefined> {
    return this.#decode(id, async (path) =>
      (await decoders()).decodeLooseObject(await this.#fs.readFile(path), limits),
    );
  }

  readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    return this.#decode(id, async (path) => (await decoders()).readLooseHeader(streamFile(this.#fs, path)));
  }

  async *stream(id: ObjectId): ByteStream {
    try {
      yield* (await decoders()).streamLooseContent(streamFile(this.#fs, this.pathOf(id)));
    } catch (error) {
      throw inFile(error, this.pathOf(id));
    }
  }

  /** The ids that start with these two hex digits. */
  async list(digits: string): Promise<ObjectId[]> {
    const path = `${this.#directory}/${digits}`;
    const entries = ((await this.#fs.stat(path)) && (await ifExists(this.#fs.readdir(path)))) ?? [];
    return entries.map(({ name }) => digits + name).filter((id) => isId(id, this.#hash));
  }

  async write(id: ObjectId, object: RawObject): Promise<void> {
    const { encodeLooseObject } = await import("../engine/deferred.ts");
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
    const { encodeLooseStream } = await import("../engine/deferred.ts");
    return this.#store(encodeLooseStream(header, hashed()), () => id);
  }

  /** Takes over a finished file. An object that is already here stays as it is. */
  async adopt(id: ObjectId, file: string): Promise<void> {
    const path = this.pathOf(id);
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

  async #decode<Value>(id: ObjectId, decode: (path: string) => Promise<Value>): Promise<Value | undefined> {
    // A failed open costs an exception, which is far dearer than a look first.
    if (!(await this.has(id))) return undefined;
    try {
      return await ifExists(decode(this.pathOf(id)));
    } catch (error) {
      throw inFile(error, this.pathOf(id));
    }
  }
}

/** Marks a file as recent, so that a gc does not prune what is about to be referred to. False if it cannot. */
export async function freshen(fs: FileSystem, path: string): Promise<boolean> {
  // An empty file is what a power cut leaves of an object that was never synced.
  if (!(await fs.stat(path))?.size) return false;
  return fs.touch(path).then(
    () => true,
    () => false,
  );
}
