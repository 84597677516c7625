import { equalBytes } from "@packwire/bytes";
import { canonicalMode, FileMode } from "@packwire/object";
import { idFromBytes } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { EntrySearch } from "@packwire/walk/internal";
import { lentTree, ownTree } from "../lent-tree.ts";
import type { Pending } from "./listing.ts";

function isAt(id: Uint8Array, content: Uint8Array, start: number): boolean {
  for (let at = 0; at < id.length; at++) if (id[at] !== content[start + at]) return false;
  return true;
}

function pendingOf(
  { entry }: Pending,
  isOpen: boolean,
  children: readonly Pending[],
  sameIn: Uint8Array,
): Pending | undefined {
  return isOpen || children.length > 0 ? { entry, isOpen, children, sameIn } : undefined;
}

/** Divides a directory's pending entries into those that another tree has as they are, and the rest. */
export async function dividePending(
  objects: ObjectReader,
  pending: Pending,
  tree: Uint8Array,
): Promise<[same: Pending | undefined, changed: Pending | undefined]> {
  if (isAt(pending.sameIn, tree, 0)) return [pending, undefined];
  const id = idFromBytes(tree);
  const content = lentTree(objects, id) ?? (await ownTree(objects, id));
  const search = new EntrySearch(content, objects.hash);
  const { cursor } = search;
  const { children } = pending;
  /** By their place among the children, those that differ. A directory that is still there has its id. */
  const differing = new Map<number, Uint8Array | undefined>();
  for (let place = 0; place < children.length; place++) {
    const child = children[place]!;
    const { key, mode } = child.entry;
    if (!search.seek(key) || (cursor.mode !== mode && canonicalMode(cursor.mode) !== mode))
      differing.set(place, undefined);
    else if (!isAt(child.sameIn, content, cursor.idStart))
      differing.set(
        place,
        mode === FileMode.tree ? new Uint8Array(content.subarray(cursor.idStart, cursor.end)) : undefined,
      );
  }

  const same: (Pending | undefined)[] = children.slice();
  const changed: Pending[] = [];
  for (const [place, inner] of differing) {
    const child = children[place]!;
    const [kept, lost] =
      inner && child.children.length > 0 ? await dividePending(objects, child, inner) : [undefined, child];
    same[place] = kept;
    if (lost) changed.push(lost);
  }
  const isSame = equalBytes(tree, pending.entry.id);
  return [
    pendingOf(
      pending,
      pending.isOpen && isSame,
      same.filter((child) => child !== undefined),
      tree,
    ),
    pendingOf(pending, pending.isOpen && !isSame, changed, pending.sameIn),
  ];
}

/** For a commit that two of its children have handed entries to. */
export function joinPending(first: Pending, second: Pending): Pending {
  const byIndex = new Map(first.children.map((child) => [child.entry.index, child]));
  for (const child of second.children) {
    const known = byIndex.get(child.entry.index);
    byIndex.set(child.entry.index, known ? joinPending(known, child) : child);
  }
  return {
    entry: first.entry,
    isOpen: first.isOpen || second.isOpen,
    children: [...byIndex.values()].sort((a, b) => a.entry.index - b.entry.index),
    sameIn: equalBytes(first.sameIn, second.sameIn) ? first.sameIn : first.entry.id,
  };
}
