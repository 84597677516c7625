import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import {
  type FileVersion,
  type Paths,
  peel,
  type TreeChange,
  type TreeLimits,
  walkChanges,
} from "@packwire/walk";
import { type Change, sameKind } from "./change.ts";
import { detectAllCopies, detectRenames, type RenameOptions } from "./renames/detect.ts";

export function classifyChange(change: TreeChange): Change {
  const { before, after } = change;
  return { ...change, status: !before ? "A" : !after ? "D" : sameKind(before.mode, after.mode) ? "M" : "T" };
}

export interface DiffTreesOptions extends TreeLimits {
  paths?: Paths;
  /** Default: true. */
  renames?: boolean | RenameOptions;
  /** Finds copies, even of files that did not change, as `--find-copies-harder` does. It lists the whole first tree. */
  findCopiesHarder?: boolean;
  signal?: AbortSignal;
}

/** The files of a tree, or a commit. */
export async function* listFiles(
  objects: ObjectReader,
  tree: ObjectId | undefined,
  options: Omit<DiffTreesOptions, "renames">,
): AsyncIterable<FileVersion & { path: string }> {
  const root = tree && (await peel(objects, tree, "tree"));
  for await (const { path, before } of walkChanges(objects, root, undefined, options))
    yield { path, ...before! };
}

/** The files that differ between two trees, or commits, in order of path. Undefined stands for the empty tree. */
export async function diffTrees(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId | undefined,
  options: DiffTreesOptions = {},
): Promise<Change[]> {
  const { renames = true, signal } = options;
  const changes: Change[] = [];
  const [before, after] = [
    from && (await peel(objects, from, "tree")),
    to && (await peel(objects, to, "tree")),
  ];
  for await (const change of walkChanges(objects, before, after, options))
    changes.push(classifyChange(change));
  const pairing = { signal, ...(renames !== true && renames) };
  if (options.findCopiesHarder)
    return detectAllCopies(objects, changes, listFiles(objects, before, options), pairing);
  return renames ? detectRenames(objects, changes, pairing) : changes;
}
