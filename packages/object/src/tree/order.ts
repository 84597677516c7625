import { compareText, GitError, quote } from "@packwire/bytes";
import type { TreeEntry } from "./cursor.ts";
import { canonicalMode, typeOfMode } from "./mode.ts";
import { isReservedName } from "./names.ts";
import type { Tree } from "./tree.ts";

type Named = Pick<TreeEntry, "mode" | "name">;

function sortKey({ mode, name }: Named): string {
  return typeOfMode(mode) === "tree" ? `${name}/` : name;
}

/** Git's order: by bytes, with a directory sorted as if its name ended in a slash. */
export function compareTreeEntries(a: Named, b: Named): number {
  return compareText(sortKey(a), sortKey(b));
}

/** A name that two entries share. A file and a directory of one name need not be neighbours. */
export function findDuplicateName(tree: Tree): string | undefined {
  const seen = new Set<string>();
  return tree.find(({ name }) => seen.size === seen.add(name).size)?.name;
}

/** Finds an entry by binary search, so the tree must be in git's order. */
export function findTreeEntry(tree: Tree, name: string): TreeEntry | undefined {
  for (const key of [name, `${name}/`]) {
    let low = 0;
    let high = tree.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareText(sortKey(tree[middle]!), key) < 0) low = middle + 1;
      else high = middle;
    }
    if (tree[low]?.name === name) return tree[low];
  }
  return undefined;
}

/** Makes a well-formed tree: sorted, with canonical modes. Refuses duplicate names and unsafe ones. */
export function buildTree(entries: Iterable<TreeEntry>): TreeEntry[] {
  const tree = Array.from(entries, ({ mode, name, id }) => ({ mode: canonicalMode(mode), name, id }));
  const unsafe = tree.find(({ name }) => /^\.{0,2}$|[/\0]/.test(name) || isReservedName(name, ".git"));
  if (unsafe) throw new GitError("unsafe-path", `a tree cannot hold an entry called ${quote(unsafe.name)}`);
  const duplicate = findDuplicateName(tree);
  if (duplicate) throw new GitError("invalid-argument", `a tree cannot hold ${quote(duplicate)} twice`);
  return tree.sort(compareTreeEntries);
}
