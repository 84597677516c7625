import { checkpoint, isCheckpointDue } from "@packwire/bytes";
import type { RevisionRange } from "@packwire/graph";
import { idToBytes, type ObjectId } from "@packwire/oid";
import type { CommitNode, History, Pathspec } from "@packwire/walk";
import { CommitQueue } from "@packwire/walk/internal";
import { checkCount, commitCounter, startOf } from "../search.ts";
import { type Entry, entriesOf, type ListingOptions, listEntries, type Pending } from "./listing.ts";
import { dividePending, joinPending } from "./pending.ts";

export interface LastChangeOptions extends ListingOptions {
  /** Looks at only this many commits. Those that would come next are boundaries. */
  readonly maxCount?: number;
  /** Fails after this many. Default: 10 million. */
  readonly maxCommits?: number;
}

/** The entries that one commit was the last to change. */
export interface LastChange {
  readonly id: ObjectId;
  readonly entries: readonly Entry[];
  readonly boundary: boolean;
}

/** With more entries than this, asking a Bloom filter for each costs more than reading the trees. */
const MOST_FILTERED = 32;

/** Tells from the commit graph, if it can, that a commit left some entries as its first parent has them. */
async function filterOf(history: History): Promise<(commit: CommitNode, pending: Pending) => boolean> {
  const graph = history.isCut ? undefined : await history.objects.commitGraph?.();
  if (!graph?.changedPathsVersion) return () => false;
  const filters = new Map<Entry, (commit: CommitNode) => boolean>();
  return function isUntouched(commit, { entry, isOpen, children }): boolean {
    if (entry.path !== "") {
      if (!filters.has(entry)) filters.set(entry, graph.mayChange(entry.path));
      if (!filters.get(entry)!(commit)) return true;
    }
    return (
      !isOpen && children.length <= MOST_FILTERED && children.every((child) => isUntouched(commit, child))
    );
  };
}

/** Each commit, from the newest down, hands an entry to the first parent that has it as it is. It changed the rest. */
export async function findLastChanges(
  history: History,
  range: RevisionRange,
  paths: Pathspec,
  options: LastChangeOptions,
): Promise<{ entries: readonly Entry[]; changes: AsyncIterable<LastChange> }> {
  const { maxCount = Infinity, signal } = options;
  checkCount("maxCount", maxCount);
  checkCount("maxDepth", options.maxDepth);
  const { objects } = history;
  const { tip, isExcluded } = await startOf(history, range, signal);
  const countCommit = commitCounter(`the search from ${tip.id}`, options.maxCommits);
  const isUntouched = await filterOf(history);
  const queue = new CommitQueue();
  const waiting = new Map<ObjectId, Pending>();
  function hand(commit: CommitNode, pending: Pending): void {
    const known = waiting.get(commit.id);
    waiting.set(commit.id, known ? joinPending(known, pending) : pending);
    if (!known) queue.push(commit);
  }

  async function* search(): AsyncIterable<LastChange> {
    for (let commit = queue.pop(), count = 0; commit; commit = queue.pop()) {
      countCommit();
      const { id, parents } = commit;
      const boundary = ++count > maxCount || isExcluded(id);
      let left = waiting.get(id);
      waiting.delete(id);
      for (let place = 0; left && !boundary && place < parents.length; place++) {
        const parent = history.peek(parents[place]!) ?? (await history.get(parents[place]!));
        const [same, changed]: (Pending | undefined)[] =
          place === 0 && isUntouched(commit, left)
            ? [left]
            : await dividePending(objects, left, idToBytes(parent.tree));
        if (same) hand(parent, same);
        left = changed;
      }
      if (left) yield { id, entries: entriesOf(left), boundary };
      if (isCheckpointDue(signal)) await checkpoint(signal);
    }
  }
  const all = await listEntries(objects, tip.tree, paths, options);
  if (all.children.length > 0) hand(tip, all);
  return { entries: entriesOf(all), changes: search() };
}
