import { isGitError, MemoryFile } from "@packwire/bytes";
import { checkObject, type RawObject } from "@packwire/object";
import { idFromBytes, idLength } from "@packwire/oid";
import { indexPack, PackScanner, unpackObjects } from "@packwire/packfile";
import { isAbsent, KnownObjects } from "./known-objects.ts";

export interface PackReading {
  /** `opaque` is a pack that may be sound, but has a delta on an unknown object or is too large to tell. */
  readonly state: "sound" | "short" | "broken" | "opaque";
  readonly fault?: string;
  readonly ids: ReadonlySet<string>;
  readonly isThin: boolean;
  readonly hasOffsetDeltas: boolean;
  /** How many bytes follow its checksum. */
  readonly trailing: number;
}

const MOST_BYTES = 64 * 2 ** 20;

/** Checks a pack from either side, whose deltas may be on `known` objects. */
export async function readPack(bytes: Uint8Array, known: KnownObjects): Promise<PackReading> {
  const { hash } = known;
  const ids = new Set<string>();
  const reading = { ids, isThin: false, hasOffsetDeltas: false, trailing: 0 };
  let lacksBase = false;
  async function readBase(id: string): Promise<RawObject | undefined> {
    lacksBase ||= !known.has(id) && !isAbsent(id);
    return known.get(id);
  }
  const scanner = new PackScanner({
    hash,
    onEntry({ type }) {
      reading.hasOffsetDeltas ||= type === "ofs-delta";
    },
  });
  try {
    const end = scanner.write(bytes);
    if (!scanner.done) return { ...reading, state: "short", fault: `it ends after ${bytes.length} bytes` };
    const options = { hash, readBase, file: new MemoryFile(), threads: 1, maxObjectSize: MOST_BYTES };
    const pack = await indexPack(bytes.subarray(0, end), options);
    const length = idLength(hash);
    for (let row = 0; row < pack.count - pack.appended; row++)
      ids.add(idFromBytes(pack.ids.subarray(row * length, (row + 1) * length)));
    return { ...reading, state: "sound", isThin: pack.appended > 0, trailing: bytes.length - end };
  } catch (error) {
    if (!isGitError(error)) throw error;
    const state = lacksBase || error.code === "limit-exceeded" ? "opaque" : "broken";
    return { ...reading, state, fault: error.message };
  } finally {
    scanner.close();
  }
}

/** The objects of a pack, as far as they can be read and kept. */
export async function objectsIn(pack: Uint8Array, bases: KnownObjects): Promise<KnownObjects> {
  const { hash } = bases;
  const objects = new KnownObjects(hash);
  const readBase = async (id: string): Promise<RawObject | undefined> => bases.get(id);
  let size = 0;
  try {
    for await (const object of unpackObjects(pack, {
      hash,
      readBase,
      threads: 1,
      maxObjectSize: MOST_BYTES,
    })) {
      size += object.content.length;
      if (size <= MOST_BYTES || object.type === "commit") objects.learn(object.id, object);
    }
  } catch (error) {
    if (!isGitError(error)) throw error;
  }
  return objects;
}

/** Whether a sound pack has an object twice, or one that `git fsck` would complain of, which a server is free to refuse. */
export async function hasFlawedObject(pack: Uint8Array, known: KnownObjects): Promise<boolean> {
  const { hash } = known;
  const readBase = async (id: string): Promise<RawObject | undefined> => known.get(id);
  const seen = new Set<string>();
  for await (const object of unpackObjects(pack, { hash, readBase, threads: 1 }))
    if (seen.size === seen.add(object.id).size || checkObject(object, hash).length > 0) return true;
  return false;
}
