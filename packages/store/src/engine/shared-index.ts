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
  /** For the raw id at `bytes[at]`: null if it is absent, and undefined if `find` has to be asked. */
  peek(bytes: Uint8Array, at: number): PackPlace | null | undefined;
}
