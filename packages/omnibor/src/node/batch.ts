import { closeSync, openSync, readSync } from "node:fs";
import { toNativePath } from "@packwire/bytes/node/internal";
import { type HashAlgorithm, hashObject, type ObjectId } from "@packwire/oid";

/** Files that one of two threads hashes. */
export interface Batch {
  readonly paths: readonly string[];
  readonly hash: HashAlgorithm;
  /** In shared memory. The thread that sets it does the work. */
  readonly taken: Int32Array;
}

export type BatchIds = (ObjectId | undefined)[];

const buffer = new Uint8Array(2 ** 20);

export const take = ({ taken }: Batch): boolean => Atomics.exchange(taken, 0, 1) === 0;

function hashSmallFile(path: string, hash: HashAlgorithm): ObjectId | undefined {
  const descriptor = openSync(toNativePath(path), "r");
  try {
    for (let size = 0; size < buffer.length; ) {
      const count = readSync(descriptor, buffer, size, buffer.length - size, null);
      if (count === 0) return hashObject("blob", buffer.subarray(0, size), hash);
      size += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** A file has no id here if it is large, or cannot be read. */
export function hashBatch({ paths, hash }: Batch): BatchIds {
  return paths.map((path) => {
    try {
      return hashSmallFile(path, hash);
    } catch {
      return undefined;
    }
  });
}
