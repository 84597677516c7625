import type { ByteInput } from "@packwire/bytes";
import type { FileSystem } from "@packwire/fs";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import { LayeredObjects } from "../engine/layered-objects.ts";
import type { ObjectLayer } from "../engine/object-layer.ts";
import type { EngineOptions } from "../engine/open-pack.ts";
import { PackSet } from "../engine/pack-set.ts";
import type { ObjectWriter } from "../objects.ts";
import { freshen } from "./freshen.ts";
import { LooseObjects } from "./loose-objects.ts";
import { PackDirectory } from "./pack-directory.ts";

export interface ObjectDirectory extends ObjectLayer {
  readonly path: string;
  readonly loose: LooseObjects;
}

export function objectDirectory(fs: FileSystem, path: string, options: EngineOptions): ObjectDirectory {
  return {
    path,
    loose: new LooseObjects(fs, path, options.hash),
    packs: new PackSet(new PackDirectory(fs, `${path}/pack`, options), options.hash),
  };
}

/** Reads from a list of object directories, and writes to the first. */
export class ObjectDirectories extends LayeredObjects<LooseObjects> implements ObjectWriter {
  protected readonly fs: FileSystem;
  protected readonly directories: readonly [ObjectDirectory, ...ObjectDirectory[]];

  constructor(
    fs: FileSystem,
    directories: readonly [ObjectDirectory, ...ObjectDirectory[]],
    options: EngineOptions,
  ) {
    super(directories, options);
    this.fs = fs;
    this.directories = directories;
  }

  async write(object: RawObject): Promise<ObjectId> {
    const id = hashObject(object.type, object.content, this.hash);
    const present = await this.search(
      id,
      // What is in a cruft pack is dated by the table beside it, so only a new copy makes it recent.
      async ({ path }) => !(await this.fs.stat(path.replace(/pack$/, "mtimes"))) && freshen(this.fs, path),
      async (loose) => (await freshen(this.fs, loose.pathOf(id))) || undefined,
    );
    if (!present) await (await this.directories[0].loose.writer()).write(id, object);
    return id;
  }

  async writeStream(
    header: ObjectHeader,
    content: ByteInput,
    options: { signal?: AbortSignal } = {},
  ): Promise<ObjectId> {
    this.checkOpen();
    return (await this.directories[0].loose.writer()).writeStream(header, content, options.signal);
  }
}
