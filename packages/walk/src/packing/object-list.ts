import type { ObjectId } from "@packwire/oid";
import { PackContents } from "@packwire/packfile";
import { requireHeader } from "@packwire/store";
import type { CommitNode, History } from "../commits/history.ts";
import { findUnreachable } from "../commits/reachability.ts";
import { type Paths, Pathspec } from "../trees/pathspec.ts";
import { readTag } from "../typed-reads.ts";
import { sortByType } from "./selection.ts";
import { type CollectOptions, TreeCollector } from "./tree-collector.ts";

export interface ListObjectsOptions extends Pick<CollectOptions, "maxTreeDepth" | "signal"> {
  /** What the walk started from. Those that are not commits are listed first. */
  include?: readonly ObjectId[];
  exclude?: readonly ObjectId[];
  paths?: Paths;
}

/**
 * Visits each tag, tree and blob that a walk's commits need once, in the order of `git rev-list --objects`, with the tag's
 * name or the first path that the object was met at. What the commits just outside the walk have is left out.
 */
export async function listObjects(
  history: History,
  commits: readonly CommitNode[],
  options: ListObjectsOptions,
  visit: (id: ObjectId, name: string) => void,
): Promise<void> {
  const { objects } = history;
  const { exclude = [], signal } = options;
  const pathspec = Pathspec.from(options.paths);
  const contents = new PackContents(objects.hash);
  const collector = new TreeCollector(objects, contents, {
    ...options,
    pathspec: pathspec.isEmpty ? undefined : pathspec,
    onAdd: visit,
  });
  const excluded = await sortByType(objects, exclude, undefined, signal);
  for (const id of await findEdge(history, commits, excluded.commit, signal))
    await collector.exclude((await history.get(id)).tree);
  for (const id of excluded.tree) await collector.exclude(id);
  for (const id of [...excluded.tag, ...excluded.blob]) contents.known.add(id);

  for (let id of options.include ?? []) {
    for (
      let type = (await requireHeader(objects, id)).type;
      type !== "commit" && !contents.known.has(id) && !contents.ids.has(id);
    ) {
      if (type === "tree") await collector.include(id, false);
      else contents.add(id);
      if (type === "blob") visit(id, "");
      if (type !== "tag") break;
      const tag = await readTag(objects, id);
      visit(id, tag.name);
      [id, type] = [tag.object, tag.objectType];
    }
  }
  for (const { tree } of commits) await collector.include(tree, false);
}

/** The parents of `commits` that are not among them, and that one of `excluded` reaches. */
async function findEdge(
  history: History,
  commits: readonly CommitNode[],
  excluded: readonly ObjectId[],
  signal: AbortSignal | undefined,
): Promise<ObjectId[]> {
  if (excluded.length === 0) return [];
  const listed = new Set(commits.map(({ id }) => id));
  const outside = [...new Set(commits.flatMap(({ parents }) => parents))].filter((id) => !listed.has(id));
  const unexcluded = new Set(await findUnreachable(history, excluded, outside, { signal }));
  return outside.filter((id) => !unexcluded.has(id));
}
