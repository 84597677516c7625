import type { ByteStream } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { type HashAlgorithm, isId, type ObjectId } from "@packwire/oid";
import type { LooseReader } from "../engine/object-layer.ts";
import type { LooseWriter } from "./loose-writer.ts";

let loading: Promise<typeof import("./loose-reading.ts")> | undefined;

/** A clone has no loose object. The promise is kept, because each `import()` costs as much as a small read. */
function reading(): NonNullable<typeof loading> {
  loading ??= import("./loose-reading.ts");
  return loading;
}

/** The files `<directory>/<two hex digits>/<the other digits>`. */
export class LooseObjects implements LooseReader {
  readonly #fs: FileSystem;
  readonly #directory: string;
  readonly #hash: HashAlgorithm;
  #writer: Promise<LooseWriter> | undefined;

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

  async read(id: ObjectId, limits: { maxObjectSize?: number }): Promise<RawObject | undefined> {
    // A failed open costs an exception, which is far dearer than a look first.
    return (await this.has(id)) ? (await reading()).readObject(this.#fs, this.pathOf(id), limits) : undefined;
  }

  async readHeader(id: ObjectId): Promise<ObjectHeader | undefined> {
    return (await this.has(id)) ? (await reading()).readHeader(this.#fs, this.pathOf(id)) : undefined;
  }

  async *stream(id: ObjectId): ByteStream {
    yield* (await reading()).streamContent(this.#fs, this.pathOf(id));
  }

  /** The ids that start with these two hex digits. */
  async list(digits: string): Promise<ObjectId[]> {
    const path = `${this.#directory}/${digits}`;
    const entries = ((await this.#fs.stat(path)) && (await ifExists(this.#fs.readdir(path)))) ?? [];
    return entries.map(({ name }) => digits + name).filter((id) => isId(id, this.#hash));
  }

  writer(): Promise<LooseWriter> {
    this.#writer ??= import("./loose-writer.ts").then(
      ({ LooseWriter }) => new LooseWriter(this.#fs, this.#directory, this.#hash, (id) => this.pathOf(id)),
    );
    return this.#writer;
  }
}
