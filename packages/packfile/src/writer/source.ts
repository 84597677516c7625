import type { ByteStream } from "@packwire/bytes";
import { GitError } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { Pack } from "../pack.ts";

/** Packs that stay open until `release`. */
export interface BorrowedPacks {
  readonly packs: readonly Pack[];
  release(): Promise<void>;
}

/** Where a new pack's objects come from. Any store's `objects` is one. */
export interface PackSource {
  read(id: ObjectId): Promise<RawObject | undefined>;
  readHeader(id: ObjectId): Promise<ObjectHeader | undefined>;
  stream(id: ObjectId): ByteStream;
  /** The packs that objects are stored in, so that their entries can be copied as they are. */
  borrowPacks?(): Promise<BorrowedPacks>;
}

export function found<Value>(value: Value | undefined, id: ObjectId): Value {
  if (value === undefined) throw new GitError("missing-object", `the object ${id} is missing`);
  return value;
}
