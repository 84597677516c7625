import type { RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "../objects.ts";
import type { OpenPack } from "./open-pack.ts";
import type { PackSet } from "./pack-set.ts";

/** Objects that are in no pack. */
export interface LooseReader extends Pick<ObjectReader, "has" | "readHeader" | "stream"> {
  read(id: ObjectId, limits: { maxObjectSize?: number }): Promise<RawObject | undefined>;
  /** The ids that start with these two hex digits. */
  list(digits: string): Promise<ObjectId[]>;
}

/** One place where objects are kept: a store's own, an alternate or a quarantine. */
export interface ObjectLayer<Loose extends LooseReader = LooseReader> {
  readonly packs: PackSet;
  readonly loose?: Loose;
}

export type FromPack<Value> = (holder: OpenPack, offset: number) => Promise<Value>;
export type FromLoose<Loose, Value> = (loose: Loose, id: ObjectId) => Promise<Value | undefined>;

/** The loose ids that start with these two hex digits. */
export async function listLoose(layers: readonly ObjectLayer[], digits: string): Promise<ObjectId[]> {
  let ids: ObjectId[] = [];
  for (const { loose } of layers) ids = ids.concat((await loose?.list(digits)) ?? []);
  return ids;
}
