import { GitError, quote } from "@packwire/bytes";
import type { Change } from "@packwire/diff";
import type { Commit } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { type CommitNode, Pathspec, readCommit } from "@packwire/walk";
import { openSearch, type SearchOptions } from "./commit-search.ts";
import { FileFollower } from "./follower.ts";

export interface FileHistoryOptions extends SearchOptions {
  /** The least similarity, in percent, at which a new file is taken to come from another. Default: 50. */
  readonly threshold?: number;
}

export interface FileCommit extends Commit {
  readonly id: ObjectId;
  /** Its `path` is the file's name in this commit. For a rename or a copy, `from` is its name in older ones. */
  readonly change: Change;
}

/**
 * The commits that changed a file, newest first and back through its renames and copies, as `git log --follow` lists
 * them. The path is from the top, and has no wildcards. Merges are left out, unless `firstParent` is set.
 */
export async function* fileHistory(
  store: Store,
  path: string,
  options: FileHistoryOptions = {},
): AsyncIterable<FileCommit> {
  const { firstParent, threshold, maxTreeDepth, maxPaths, signal } = options;
  if (path.split("/").some((name) => /^\.{0,2}$/.test(name)))
    throw new GitError("invalid-argument", `${quote(path)} is not the path of a file from the top of a tree`);
  const { history, run } = await openSearch(store, options);
  const paths = new Pathspec([path], { literal: true });
  const follower = await FileFollower.open(history, paths, { threshold, maxTreeDepth, maxPaths, signal });
  let [isFile, isDirectory] = [false, false];

  async function examine(commit: CommitNode, parents: readonly ObjectId[]): Promise<FileCommit | undefined> {
    const name = follower.pathIn(commit);
    const [changes = []] = await follower.changesOf(commit, parents);
    const change = changes.find((other) => other.path === name);
    isFile ||= change !== undefined;
    isDirectory ||= changes.length > 0 && !change;
    if (!change || parents.length > 1) return undefined;
    return { id: commit.id, ...(await readCommit(history.objects, commit.id)), change };
  }
  yield* run((commit, parents) =>
    follower.passOver(commit, firstParent) ? undefined : examine(commit, parents),
  );
  if (isDirectory && !isFile) throw new GitError("wrong-type", `${quote(path)} is a directory, not a file`);
}
