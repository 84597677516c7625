import { checkpoint, GitError, limitExceeded } from "@packwire/bytes";
import { canonicalMode, FileMode } from "@packwire/object";
import { idToBytes, type ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type Pathspec, readTree, type TreeLimits } from "@packwire/walk";
import { sortKeyOf } from "@packwire/walk/internal";

/** An entry of the tree that is asked about. */
export interface Entry {
  /** Its place in a walk of that tree. */
  readonly index: number;
  readonly path: string;
  readonly key: Uint8Array;
  readonly mode: number;
  readonly id: Uint8Array;
}

/** The entries at or below one that have no commit yet. It never changes, so commits can share it. */
export interface Pending {
  readonly entry: Entry;
  /** Whether the entry itself is one of them. */
  readonly isOpen: boolean;
  readonly children: readonly Pending[];
  /** The id of an object that is known to have all of them as they are. */
  readonly sameIn: Uint8Array;
}

export interface ListingOptions extends TreeLimits {
  /** How many levels of directories to go into, below each of the paths. Default: 0. */
  readonly maxDepth?: number;
  /** Whether the directories that are gone into are listed too. */
  readonly showTrees?: boolean;
  readonly signal?: AbortSignal;
}

/** Tells which directories to go into. The longest of the paths that bears on one decides. */
function depthRule(paths: Pathspec, maxDepth: number): (directory: string) => boolean {
  const levels = (path: string): number => path.split("/").length;
  if (maxDepth === Infinity) return () => true;
  if (paths.isEmpty) return (directory) => levels(directory) <= maxDepth;
  const stems = paths.items
    .map(({ path }) => path)
    .sort()
    .reverse();
  const hasWildcard = paths.items.some(
    (item) => /[*?[]/.test(item.path) && item.match(item.path.replace(/[*?]|\[.*\]/g, "\0")),
  );
  if (hasWildcard)
    throw new GitError("invalid-argument", "a depth cannot be limited below paths with wildcards");
  return (directory) => {
    for (const stem of stems) {
      if (stem.startsWith(`${directory}/`)) return true;
      if (`${directory}/`.startsWith(`${stem}/`)) return levels(directory) - levels(stem) < maxDepth;
    }
    return false;
  };
}

/** The entries of a tree that are asked about. */
export async function listEntries(
  objects: ObjectReader,
  tree: ObjectId,
  paths: Pathspec,
  options: ListingOptions,
): Promise<Pending> {
  const { maxDepth = 0, showTrees = false, maxPaths = 10_000_000 } = options;
  const { maxTreeDepth = objects.maxTreeDepth ?? 2048 } = options;
  const goesInto = depthRule(paths, maxDepth);
  let count = 0;
  async function list(directory: ObjectId, prefix: string, depth: number): Promise<Pending[]> {
    if (depth > maxTreeDepth) throw limitExceeded(`the tree ${tree}`, "maxTreeDepth", maxTreeDepth);
    const found: Pending[] = [];
    for (const { name, id, mode: stored } of await readTree(objects, directory)) {
      const [path, mode] = [prefix + name, canonicalMode(stored)];
      const isTree = mode === FileMode.tree;
      if (
        !(isTree ? paths.mayMatchInside(path) : paths.matches(mode === FileMode.gitlink ? `${path}/` : path))
      )
        continue;
      if (++count > maxPaths) throw limitExceeded(`the tree ${tree}`, "maxPaths", maxPaths);
      const entry = { index: count, path, key: sortKeyOf(name, isTree), mode, id: idToBytes(id) };
      const enters = isTree && goesInto(path);
      const children = enters ? await list(id, `${path}/`, depth + 1) : [];
      const isOpen = !enters || showTrees;
      if (isOpen || children.length > 0) found.push({ entry, isOpen, children, sameIn: entry.id });
    }
    await checkpoint(options.signal);
    return found;
  }
  const entry = { index: 0, path: "", key: new Uint8Array(0), mode: FileMode.tree, id: idToBytes(tree) };
  return { entry, isOpen: false, children: await list(tree, "", 0), sameIn: entry.id };
}

/** In the order of a walk. */
export function entriesOf({ entry, isOpen, children }: Pending, entries: Entry[] = []): Entry[] {
  if (isOpen) entries.push(entry);
  for (const child of children) entriesOf(child, entries);
  return entries;
}
