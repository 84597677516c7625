import type { RandomAccessSource } from "@packwire/bytes";
import type { Pack } from "@packwire/packfile";
import type { ObjectReader } from "../objects.ts";
import type { PackStorage, StoredPack } from "./pack-storage.ts";
import type { StoredFile } from "./stored-packs.ts";

export interface HeldPack extends StoredFile {
  readonly pack: Pack;
}

/** What upkeep needs of a store that has only packs. It is under a symbol, to stay out of the API. */
export interface PackWorkshop {
  readonly storage: PackStorage;
  /** Keeps a local copy of a pack that has been uploaded, for when it is listed. */
  prepare(pack: StoredPack, copy: RandomAccessSource): Promise<void>;
  /** Lends the packs that count now, or with `ifStale` those that did within the last second. */
  readonly withPacks: <Value>(
    use: (packs: HeldPack[]) => Promise<Value>,
    reason?: "ifStale",
  ) => Promise<Value>;
}

export const WORKSHOP: unique symbol = Symbol.for("packwire.workshop");

export function workshopOf(objects: ObjectReader): PackWorkshop | undefined {
  return (objects as { [WORKSHOP]?: PackWorkshop })[WORKSHOP];
}
