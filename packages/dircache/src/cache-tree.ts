import { compareBytes, concatBytes, encodeText } from "@packwire/bytes";
import { idToBytes, type ObjectId } from "@packwire/oid";

/** The `TREE` extension: the tree ids of directories whose entries have not changed since they were written. */
export interface CacheTree {
  /** Empty for the root. */
  readonly name: string;
  /** How many index entries lie under the directory, and the tree they make. Absent once one has changed. */
  readonly valid?: { readonly entryCount: number; readonly id: ObjectId };
  readonly children: readonly CacheTree[];
}

export function encodeCacheTree(root: CacheTree): Uint8Array {
  const parts: Uint8Array[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    parts.push(encodeText(`${node.name}\0${node.valid?.entryCount ?? -1} ${node.children.length}\n`));
    if (node.valid) parts.push(idToBytes(node.valid.id));
    // Git orders these by length first, unlike anything else. They are pushed in reverse, to be popped in order.
    const named = node.children.map((child) => ({ child, name: encodeText(child.name) }));
    named.sort((a, b) => b.name.length - a.name.length || compareBytes(b.name, a.name));
    for (const { child } of named) pending.push(child);
  }
  return concatBytes(parts);
}
