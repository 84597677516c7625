import type { CacheTree } from "@packwire/dircache";
import { baseName } from "@packwire/fs/internal";
import { leadingDirectories } from "./leading-directories.ts";

/** The cache tree by path. The top is the empty string. */
export type KnownTrees = Map<string, NonNullable<CacheTree["valid"]>>;

export function flattenCacheTree(root: CacheTree | undefined): KnownTrees {
  const trees: KnownTrees = new Map();
  const pending: [string, CacheTree][] = root ? [["", root]] : [];
  for (const [path, { valid, children }] of pending) {
    if (valid) trees.set(path, valid);
    for (const child of children) pending.push([path ? `${path}/${child.name}` : child.name, child]);
  }
  return trees;
}

export function nestCacheTree(trees: KnownTrees): CacheTree {
  const nodes = new Map<string, CacheTree & { children: CacheTree[] }>([
    ["", { name: "", valid: trees.get(""), children: [] }],
  ]);
  for (const known of trees.keys()) {
    let parent = nodes.get("")!;
    for (const path of [...leadingDirectories(known), known]) {
      if (!nodes.has(path))
        parent.children.push(
          nodes.set(path, { name: baseName(path), valid: trees.get(path), children: [] }).get(path)!,
        );
      parent = nodes.get(path)!;
    }
  }
  return nodes.get("")!;
}
