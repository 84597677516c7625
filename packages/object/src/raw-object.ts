import type { ObjectType } from "@packwire/oid";

/** The default of every `maxObjectSize` option: the largest object that is held in memory. */
export const DEFAULT_MAX_OBJECT_SIZE: number = 2 ** 30;

export interface ObjectHeader {
  readonly type: ObjectType;
  /** The length of the content in bytes. */
  readonly size: number;
}

/** An object as it is stored and hashed. */
export interface RawObject {
  readonly type: ObjectType;
  readonly content: Uint8Array;
}
