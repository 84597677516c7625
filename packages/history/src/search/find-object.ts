import { compareText } from "@packwire/bytes";
import { type Change, detectRenames, diffTrees } from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import { type Commit, FileMode } from "@packwire/object";
import { type ObjectId, parseId } from "@packwire/oid";
import type { ObjectReader, Store } from "@packwire/store";
import { type CommitNode, Pathspec, readCommit, type TreeChange, type TreeLimits } from "@packwire/walk";
import { findObjectChanges } from "@packwire/walk/internal";
import { openSearch, type SearchOptions } from "./commit-search.ts";

export interface ObjectCommit extends Commit {
  readonly id: ObjectId;
  /** The changes that have the object `before` them, `after` them, or both. */
  readonly changes: readonly Change[];
}

interface ObjectChangeOptions extends TreeLimits {
  readonly paths: Pathspec;
  /** The only changes that count. Default: all between the trees. */
  readonly among?: Change[];
  /** Pairs renames, and may leave out or reorder. */
  select(changes: Change[]): Promise<Change[]>;
  readonly signal?: AbortSignal;
}

const isOfTree = ({ before, after }: TreeChange): boolean => (before ?? after)!.mode === FileMode.tree;
const sortKey = (change: TreeChange): string => (isOfTree(change) ? `${change.path}/` : change.path);

/** The changes between two trees that are to or from some objects. A rename counts if either end does. */
export async function changesToObjects(
  objects: ObjectReader,
  from: ObjectId | undefined,
  to: ObjectId,
  sought: readonly ObjectId[],
  options: ObjectChangeOptions,
): Promise<Change[]> {
  let changes = options.among;
  if (!changes) {
    const found = await findObjectChanges(objects, from, to, sought, options);
    if (found.length === 0) return [];
    // Only now is it worth finding what else changed, which these may have been renamed from or to.
    const files = await diffTrees(objects, from, to, { ...options, renames: false });
    changes = [...found.filter(isOfTree).map(classifyChange), ...files].sort((a, b) =>
      compareText(sortKey(a), sortKey(b)),
    );
  }
  return (await options.select(changes)).filter(({ before, after }) =>
    sought.some((id) => id === before?.id || id === after?.id),
  );
}

/**
 * The commits that bring a blob, a tree or a submodule's commit to some path, or take it from one, newest first, as
 * `git log --find-object` lists them. The object need not be in the store. Merges are left out, unless `firstParent` is set.
 */
export async function* findObject(
  store: Store,
  id: ObjectId,
  options: SearchOptions = {},
): AsyncIterable<ObjectCommit> {
  const { maxTreeDepth, maxPaths, signal } = options;
  const sought = [parseId(id, store.hash)];
  const { history, run } = await openSearch(store, options);
  const { objects } = history;
  const select = (changes: Change[]): Promise<Change[]> => detectRenames(objects, changes, { signal });
  const settings = { paths: new Pathspec(), select, maxTreeDepth, maxPaths, signal };

  async function examine(
    commit: CommitNode,
    parent: ObjectId | undefined,
  ): Promise<ObjectCommit | undefined> {
    const from = parent && (history.peek(parent) ?? (await history.get(parent))).tree;
    const changes = await changesToObjects(objects, from, commit.tree, sought, settings);
    return changes.length > 0
      ? { id: commit.id, ...(await readCommit(objects, commit.id)), changes }
      : undefined;
  }
  yield* run((commit, parents) => (parents.length > 1 ? undefined : examine(commit, parents[0])));
}
