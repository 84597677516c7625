// The usual jobs, in one call each.

import {
  type ByteInput,
  checkpoint,
  collectBytes,
  GitError,
  type OperationOptions,
  type RandomAccessSource,
  streamRange,
  toSource,
} from "@packwire/bytes";
import type { RawObject } from "@packwire/object";
import { type HashAlgorithm, hashObject, idLength, type ObjectId, readId } from "@packwire/oid";
import { encodePackIndex, PackIndex } from "@packwire/pack-index";
import { threads } from "#threads";
import { type IndexPackOptions, indexPack, indexPackFile } from "./indexer/index-pack.ts";
import type { PackLimits } from "./limits.ts";
import { Pack } from "./pack.ts";
import { soleMatch } from "./prefix.ts";
import { PackContents } from "./writer/contents.ts";
import { type EncodePackOptions, encodePack } from "./writer/encode-pack.ts";
import { found, type PackSource } from "./writer/source.ts";

export interface PackedObject extends RawObject {
  readonly id: ObjectId;
}

interface HashOption {
  /** A pack does not say which hash it was made with. Default: `sha1`. */
  hash?: HashAlgorithm;
}

/** A path makes for better deltas. */
type ObjectToPack = RawObject & { readonly path?: string };

/**
 * Makes a pack, with deltas, and its index, all in memory. `ids` has an id for each object given, in order; one that
 * is given twice is packed once.
 */
export async function packObjects(
  objects: Iterable<ObjectToPack> | AsyncIterable<ObjectToPack>,
  options: HashOption &
    OperationOptions &
    Pick<EncodePackOptions, "window" | "depth" | "level" | "threads"> = {},
): Promise<{ pack: Uint8Array; index: Uint8Array; checksum: string; ids: ObjectId[] }> {
  const { hash = "sha1", signal } = options;
  const contents = new PackContents(hash);
  const byId = new Map<ObjectId, RawObject>();
  const ids: ObjectId[] = [];
  for await (const { type, content, path } of objects) {
    const id = hashObject(type, content, hash);
    ids.push(id);
    byId.set(id, { type, content });
    contents.add(id, path);
    await checkpoint(signal);
  }
  const source: PackSource = {
    // What a source returns belongs to the writer, which may hand it to a thread.
    async read(id) {
      const { type, content } = found(byId.get(id), id);
      return { type, content: new Uint8Array(content) };
    },
    async readHeader(id) {
      const { type, content } = found(byId.get(id), id);
      return { type, size: content.length };
    },
    async *stream(id) {
      yield found(byId.get(id), id).content;
    },
  };
  const pack = await collectBytes(encodePack(source, contents, options));
  const listing = await indexPackFile(pack, { hash, signal, maxObjectSize: Infinity });
  return { pack, index: encodePackIndex(listing), checksum: listing.checksum, ids };
}

/**
 * Yields a pack's objects, in the pack's order, once the whole of it has been checked. A stream goes to a temporary
 * file first, or to memory in a browser. A source stays open.
 */
export async function* unpackObjects(
  input: ByteInput | RandomAccessSource,
  options: HashOption & Omit<IndexPackOptions, "hash" | "file" | "checks"> = {},
): AsyncGenerator<PackedObject, void, undefined> {
  const { hash = "sha1", readBase, signal } = options;
  const stored = input instanceof Uint8Array || isSource(input) ? borrow(input) : undefined;
  // A thin pack grows by its bases, so it needs a copy too.
  const file = stored && !readBase ? undefined : await threads.createScratchFile();
  const source = file ?? stored!;
  try {
    const listing = file
      ? await indexPack(stored ? streamRange(stored) : (input as ByteInput), { ...options, hash, file })
      : await indexPackFile(source, { ...options, hash });
    const pack = await Pack.open(source, await PackIndex.open(encodePackIndex(listing), { hash }), options);
    for (let row = 0; row < listing.count - listing.appended; row++) {
      await checkpoint(signal);
      const object = await pack.readAt(listing.offsets[row]!, ownMemory);
      yield { id: readId(listing.ids, row * idLength(hash), hash), ...object };
    }
  } finally {
    await source.close();
  }
}

/**
 * The object with this id, or the only one with this prefix; several are `ambiguous`. Only the parts of the two files
 * that it needs are read, and they stay open. A whole SHA-256 id implies its hash. For many lookups, open a `Pack`.
 */
export async function readPackedObject(
  pack: Uint8Array | RandomAccessSource,
  index: Uint8Array | RandomAccessSource,
  idOrPrefix: string,
  options: HashOption & PackLimits = {},
): Promise<PackedObject | undefined> {
  const { hash = idOrPrefix.length > 40 ? "sha256" : "sha1" } = options;
  const opened = await Pack.open(borrow(pack), await PackIndex.open(borrow(index), { hash }), options);
  const id = soleMatch(idOrPrefix, await opened.index.findByPrefix(idOrPrefix));
  return id && { id, ...(await opened.readAt(found(await opened.index.findOffset(id), id), ownMemory)) };
}

/** Small objects would otherwise share a slab, and one that is kept would keep it all. */
const ownMemory = (size: number): Uint8Array => new Uint8Array(size);

function isSource(input: ByteInput | RandomAccessSource): input is RandomAccessSource {
  const candidate = Object(input);
  return "read" in candidate && "size" in candidate && !(Symbol.asyncIterator in candidate);
}

/** The same bytes, which closing leaves open. */
function borrow(input: Uint8Array | RandomAccessSource): RandomAccessSource {
  if (!(input instanceof Uint8Array || isSource(input)))
    throw new GitError(
      "invalid-argument",
      "a pack or an index must be bytes, or a source such as openFile gives",
    );
  const source = toSource(input);
  const { size, descriptor } = source;
  return {
    size,
    descriptor,
    read: (target, position) => source.read(target, position),
    close: async () => {},
  };
}
