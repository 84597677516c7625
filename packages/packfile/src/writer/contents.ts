import { encodeText } from "@packwire/bytes";
import type { HashAlgorithm, ObjectId } from "@packwire/oid";
import { IdSet } from "@packwire/oid";

/**
 * A number for a path, by which objects are sorted before deltas are looked for. The last bytes count most, so
 * that versions of one file come together, next to files of the same kind. `previous` is that of what precedes.
 */
export function hashPath(bytes: Uint8Array, start = 0, end: number = bytes.length, previous = 0): number {
  let hash = previous;
  for (let position = start; position < end; position++) {
    if (bytes[position]! > 0x20) hash = ((hash >>> 2) + (bytes[position]! << 24)) >>> 0;
  }
  return hash;
}

/** What goes into a pack, and what its receiver is known to have. */
export class PackContents {
  /** In the order that they were added. */
  readonly ids: IdSet;
  /** For each of `ids`, its `hashPath`. */
  readonly pathHashes: number[] = [];
  /** The receiver's objects. In a thin pack, a stored delta against one of them is copied. */
  readonly known: IdSet;
  /** Those of the receiver's objects that are worth trying as bases for new deltas in a thin pack. */
  readonly bases: { readonly id: ObjectId; readonly pathHash: number }[] = [];

  constructor(hash: HashAlgorithm, ids: Iterable<ObjectId> = []) {
    this.ids = new IdSet(hash);
    this.known = new IdSet(hash);
    for (const id of ids) this.add(id);
  }

  /** A path makes for better deltas. An object that is already there stays as it is. */
  add(id: ObjectId, path = ""): void {
    if (this.ids.add(id) === this.pathHashes.length)
      this.pathHashes.push(path === "" ? 0 : hashPath(encodeText(path)));
  }

  /** `add` for the raw id at `offset`. False if it was already there. */
  addAt(bytes: Uint8Array, offset: number, pathHash: number): boolean {
    const added = this.ids.addAt(bytes, offset) === this.pathHashes.length;
    if (added) this.pathHashes.push(pathHash);
    return added;
  }
}
