import { compareText, GitError, quote } from "@packwire/bytes";
import type { Change } from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import { TreeDrafts } from "@packwire/graph/internal";
import { encodeTree, FileMode, type TreeEntry } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectStore } from "@packwire/store";
import {
  type FileVersion,
  type Paths,
  Pathspec,
  type TreeLimits,
  type WalkedEntry,
  walkTree,
} from "@packwire/walk";
import { sameVersion } from "@packwire/walk/internal";
import type { Index } from "./index-state.ts";
import { leadingDirectories } from "./leading-directories.ts";

/**
 * The tree that the index makes, built only where the cache tree has none. Without `store` nothing is written, and the
 * cache tree learns only of trees that exist already. With it, whatever is not in one of `bases` is checked first.
 */
export async function buildIndexTree(
  index: Index,
  objects: ObjectStore,
  store: boolean,
  bases: readonly (ObjectId | undefined)[] = [],
): Promise<ObjectId> {
  const drafts = new TreeDrafts(objects);
  const { entries, trees } = index;
  const [unmerged] = index.unmerged;
  if (unmerged) throw new GitError("conflict", `${quote(unmerged)} is unmerged`);
  let next = 0;

  async function build(directory: string): Promise<{ id: ObjectId; isEmpty?: boolean; isKnown: boolean }> {
    const known = trees.get(directory);
    if (known && (!store || (known.entryCount > 0 && (await objects.has(known.id))))) {
      next += known.entryCount;
      return { id: known.id, isKnown: true };
    }
    const [start, prefix] = [next, directory && `${directory}/`];
    const tree: TreeEntry[] = [];
    let isKnown = true;
    for (let entry = entries[next]; entry?.path.startsWith(prefix); entry = entries[next]) {
      const name = entry.path.slice(prefix.length).split("/", 1)[0]!;
      if (prefix + name === entry.path) {
        next++;
        // A path that is only meant to be added is in no tree, so no count of entries could describe this one.
        if (entry.intentToAdd) isKnown = false;
        else tree.push({ mode: entry.mode, name, id: entry.id });
        continue;
      }
      const inner = await build(prefix + name);
      isKnown &&= inner.isKnown;
      if (!inner.isEmpty) tree.push({ mode: FileMode.tree, name, id: inner.id });
    }
    const id = store ? drafts.add(tree) : hashObject("tree", encodeTree(tree), objects.hash);
    isKnown &&= store || (await objects.has(id));
    if (isKnown) trees.set(directory, { id, entryCount: next - start });
    index.changed ||= isKnown;
    return { id, isEmpty: tree.length === 0, isKnown };
  }
  const { id } = await build("");
  return store ? drafts.store(id, { bases }) : id;
}

/** How the index differs from a tree, in order of path. An unmerged path has the status `U`, and no `after`. */
export async function compareWithTree(
  index: Index,
  objects: ObjectReader,
  tree: ObjectId | undefined,
  options: TreeLimits & { paths?: Paths; signal?: AbortSignal } = {},
): Promise<Change[]> {
  if (tree && index.rootTree === tree) return [];
  const pathspec = Pathspec.from(options.paths);
  const stored = new Map<string, FileVersion>();
  const equal = new Set<string>();
  const descend = ({ path, id }: WalkedEntry): boolean =>
    index.trees.get(path)?.id === id ? !equal.add(path) : pathspec.mayMatchInside(path);
  for await (const { path, mode, id } of tree ? walkTree(objects, tree, { ...options, descend }) : []) {
    if (mode !== FileMode.tree && pathspec.matches(path)) stored.set(path, { mode, id });
  }

  const changes: Change[] = [];
  for (let position = 0; position < index.entries.length; position++) {
    const { path, mode, id, stage, intentToAdd } = index.entries[position]!;
    const skipped = leadingDirectories(path).find((directory) => equal.has(directory));
    if (skipped) position += Math.max(index.trees.get(skipped)!.entryCount - 1, 0);
    if (skipped || intentToAdd || path === changes.at(-1)?.path || !pathspec.matches(path)) continue;
    const before = stored.get(path);
    stored.delete(path);
    if (stage) changes.push({ path, before, status: "U" });
    else if (!sameVersion(before, { mode, id }))
      changes.push(classifyChange({ path, before, after: { mode, id } }));
  }
  for (const [path, before] of stored) changes.push({ path, before, status: "D" });
  return changes.sort((a, b) => compareText(a.path, b.path));
}
