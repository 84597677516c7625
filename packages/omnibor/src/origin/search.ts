import { checkpoint, GitError, isCheckpointDue, type OperationOptions } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { type Alignment, Alignments } from "./alignments.ts";
import { Comparison, type OriginFiles } from "./comparison.ts";
import { Copy, type OriginFile } from "./copy.ts";
import { Holdings } from "./holdings.ts";
import { Outlines } from "./outlines.ts";
import { type Candidate, survey } from "./survey.ts";

export interface SearchOptions extends OperationOptions {
  /** The most matches to give. Default: 10. */
  limit?: number;
}

/** A commit that files may have been copied from. */
export interface OriginMatch extends OriginFiles {
  readonly commit: ObjectId;
  /** The tags that lead to it, without `refs/tags/`. */
  readonly tags: readonly string[];
  /** The directory in the repository. Empty for its top. */
  readonly directory: string;
  /** The directory in the copy that stands for it, such as `package`. Empty for its top. */
  readonly prefix: string;
}

interface Finalist extends Candidate {
  readonly alignment: Alignment;
  /** In place or moved. */
  readonly same: number;
  readonly tags: readonly string[];
}

/** Negative if `a` is the better. Files are left out of most copies, so how many says less than a tag does. */
function compareFinalists(a: Finalist, b: Finalist): number {
  const [x, y] = [a.alignment, b.alignment];
  return (
    b.same - a.same ||
    y.same - x.same ||
    y.changed.length - x.changed.length ||
    Number(x.unpaired > 0) - Number(y.unpaired > 0) ||
    Number(b.tags.length > 0) - Number(a.tags.length > 0) ||
    x.converted - y.converted ||
    x.unpaired - y.unpaired ||
    a.commit.time - b.commit.time ||
    a.place - b.place
  );
}

async function tagsByCommit({ refs }: Store): Promise<Map<ObjectId, string[]>> {
  const prefix = "refs/tags/";
  const tags = new Map<ObjectId, string[]>();
  for (const { name, id, peeled = id } of await refs.list({ prefix, peel: true }))
    tags.set(peeled, [...(tags.get(peeled) ?? []), name.slice(prefix.length)]);
  return tags;
}

/** Looks closely at the candidates that hold the most, until none of the rest could be among the best. */
async function rank(
  store: Store,
  copy: Copy,
  options: SearchOptions & { limit: number },
): Promise<Finalist[]> {
  const { limit, signal } = options;
  const outlines = new Outlines(store.objects, copy, signal);
  const holdings = new Holdings(copy);
  const candidates = (await survey(store, outlines, holdings, options)).sort((a, b) => b.held - a.held);
  const tags = await tagsByCommit(store);
  const alignments = new Alignments(store.objects, copy, outlines, signal);
  const finalists: Finalist[] = [];
  for (const [index, candidate] of candidates.entries()) {
    const { commit, root, held } = candidate;
    if (held !== candidates[index - 1]?.held && finalists.length >= limit) {
      finalists.sort(compareFinalists).length = limit;
      if (finalists.at(-1)!.same > held) break;
    }
    const alignment = await alignments.bestIn(root);
    holdings.moveTo(root);
    const replaced = alignment.changed.filter((file) => file.isTelling && holdings.has(file)).length;
    const telling = holdings.tellingCount - replaced;
    const same = alignment.same - alignment.telling + telling;
    if (telling > 0) finalists.push({ ...candidate, alignment, same, tags: tags.get(commit.id) ?? [] });
    if (isCheckpointDue(signal)) await checkpoint(signal);
  }
  return finalists.sort(compareFinalists).slice(0, limit);
}

/**
 * The commits that some files, or one alone, may have been copied from, best first. It reads commits and trees, and
 * never a blob.
 */
export async function searchOrigin(
  store: Store,
  files: readonly OriginFile[] | OriginFile,
  options: SearchOptions = {},
): Promise<OriginMatch[]> {
  const { limit = 10, signal } = options;
  if (!(limit >= 1 && Math.floor(limit) === limit))
    throw new GitError("invalid-argument", `the limit has to be a whole number above 0, not ${limit}`);
  const copy = new Copy([files].flat(), store.hash, "path" in files);
  const comparison = new Comparison(store.objects, copy, signal);
  const matches: OriginMatch[] = [];
  for (const { commit, root, tags, alignment } of await rank(store, copy, { ...options, limit }))
    matches.push({
      commit: commit.id,
      tags,
      directory: alignment.prefix.slice(0, -1),
      prefix: alignment.copied.prefix.slice(0, -1),
      ...(await comparison.with(commit.tree, root, alignment)),
    });
  return matches;
}
