import { GitError, limitExceeded } from "@packwire/bytes";
import { resolveRange } from "@packwire/graph";
import type { Store } from "@packwire/store";
import { type CommitNode, History, type TreeLimits, walkCommits } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";

export interface SearchOptions extends TreeLimits {
  /** In git's syntax, such as `v1.0..main`. Default: `HEAD`. */
  readonly revisions?: readonly string[];
  /** Follows only first parents, and takes a merge to have made all the changes that it brought. */
  readonly firstParent?: boolean;
  /** Ends after this many results. */
  readonly maxCount?: number;
  /** Fails with `limit-exceeded` rather than look at more commits than this. Default: 10 million. */
  readonly maxCommits?: number;
  readonly signal?: AbortSignal;
}

/** What the searches through a history share: its commits in the order of `git log`, and the limits. */
export interface CommitSearch {
  readonly history: History;
  /** Yields what `examine` finds. It is called once for each commit, and returns undefined for one of no interest. */
  run<Found>(
    examine: (commit: CommitNode, parents: CommitNode["parents"]) => Promise<Found | undefined> | undefined,
  ): AsyncIterable<Found>;
}

export async function openSearch(stored: Store, options: SearchOptions): Promise<CommitSearch> {
  const { revisions = ["HEAD"], firstParent, maxCount = Infinity, maxCommits = 10_000_000, signal } = options;
  for (const [name, count] of Object.entries({ maxCount, maxCommits }))
    if (!(count >= 0)) throw new GitError("invalid-argument", `${name} cannot be ${count}`);
  const store = await asReplaced(stored);
  const history = await History.of(store);
  const { include, exclude } = await resolveRange(store, revisions);
  return {
    history,
    async *run(examine) {
      const commits = walkCommits(history, {
        include: include.map(({ id }) => id),
        exclude,
        firstParent,
        signal,
      });
      let [seen, count] = [0, 0];
      for await (const commit of maxCount >= 1 ? commits : []) {
        if (++seen > maxCommits) throw limitExceeded("the history", "maxCommits", maxCommits);
        const finding = examine(commit, firstParent ? commit.parents.slice(0, 1) : commit.parents);
        const found = finding && (await finding);
        if (found === undefined) continue;
        yield found;
        if (++count >= maxCount) return;
      }
    },
  };
}
