import { shortenId } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter } from "@packwire/store";
import { writeTogether } from "@packwire/store/internal";
import type { MergeLabels } from "@packwire/text-diff";
import { findMergeBases, History, type HistorySource, peel } from "@packwire/walk";
import type { MergeOptions, MergeResult } from "./options.ts";
import { mergeAtDepth } from "./trees.ts";

/** A commit, or a merge of several that exists only as a tree. */
interface Tip {
  readonly tree: ObjectId;
  readonly commits: readonly ObjectId[];
}

/**
 * `mergeTrees` from the commits' merge base. Several bases are first merged with each other, conflicts and all.
 * Commits with no common history are merged from an empty base.
 */
export async function mergeCommits(
  store: HistorySource & { readonly objects: ObjectReader & ObjectWriter },
  ours: ObjectId,
  theirs: ObjectId,
  options: MergeOptions = {},
): Promise<MergeResult> {
  const history = await History.of(store);
  return writeTogether(store.objects, (objects) => mergeInto(objects, history, [ours, theirs], options));
}

async function mergeInto(
  objects: ObjectReader & ObjectWriter,
  history: History,
  [ours, theirs]: readonly [ObjectId, ObjectId],
  options: MergeOptions,
): Promise<MergeResult> {
  async function merge(
    first: Tip,
    second: ObjectId,
    labels: MergeLabels,
    depth: number,
  ): Promise<MergeResult> {
    const [only, ...more] = first.commits;
    const found = await (more.length > 0
      ? findMergeBases(history, second, first.commits, options)
      : findMergeBases(history, only!, [second], options));
    let base: Tip | undefined;
    for (const id of found.reverse()) {
      const inner = { ours: "Temporary merge branch 1", theirs: "Temporary merge branch 2" };
      const { tree } = base ? await merge(base, id, inner, depth + 1) : await history.get(id);
      base = { tree, commits: [...(base?.commits ?? []), id] };
    }
    const name =
      found.length > 1
        ? "merged common ancestors"
        : found[0]
          ? await shortenId(objects, found[0])
          : "empty tree";
    const trees = { base: base?.tree, ours: first.tree, theirs: (await history.get(second)).tree };
    return mergeAtDepth(objects, trees, { ...options, labels: { base: name, ...labels } }, depth);
  }

  const { id, tree } = await history.get(await peel(objects, ours, "commit"));
  return merge({ tree, commits: [id] }, await peel(objects, theirs, "commit"), options.labels ?? {}, 0);
}
