import type { ObjectId } from "@packwire/oid";
import type { OpenPack } from "./open-pack.ts";

export interface PackPlace {
  readonly holder: OpenPack;
  readonly offset: number;
}

/** One index over several packs. */
export interface SharedIndex {
  readonly covered: ReadonlySet<OpenPack>;
  find(id: ObjectId): PackPlace | undefined | Promise<PackPlace | undefined>;
}
