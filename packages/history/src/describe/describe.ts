import { GitError } from "@packwire/bytes";
import { resolveRevision, shortenId } from "@packwire/graph";
import { usualIdLength } from "@packwire/graph/internal";
import type { ObjectId } from "@packwire/oid";
import { type Ref, requireHeader, type Store } from "@packwire/store";
import { type History, peel, readTag, walkChanges, walkCommits } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { checkCount } from "../search.ts";
import { warmHistoryOf } from "../warm-history.ts";
import { loadNames, type NameOptions } from "./names.ts";
import { findNearest, type NearestOptions } from "./nearest.ts";

export interface DescribeOptions extends NameOptions, NearestOptions {
  /** Gives the distance and the id even for a commit that is tagged. */
  readonly long?: boolean;
  /** The least digits of the id. With 0, the name stands alone. Default: `core.abbrev`. */
  readonly abbrev?: number;
  /** Gives just the short id where no name is found. */
  readonly always?: boolean;
}

/** The oldest commit below `HEAD` that has a blob, and where. */
async function findBlob(
  store: Store,
  history: History,
  blob: ObjectId,
  signal: AbortSignal | undefined,
): Promise<[ObjectId, string]> {
  const commits = [];
  for await (const commit of walkCommits(history, {
    include: [await resolveRevision(store, "HEAD")],
    signal,
  }))
    commits.push(commit);
  let earlier: ObjectId | undefined;
  for (const { id, tree } of commits.reverse()) {
    for await (const { path, after } of walkChanges(store.objects, earlier, tree, { signal }))
      if (after?.id === blob) return [id, path];
    earlier = tree;
  }
  throw new GitError("not-found", `the blob ${blob} is not reachable from HEAD`);
}

/** `describe` for any number of objects, with the refs read once. The store has its replacements applied. */
export async function createDescriber(
  store: Store,
  options: DescribeOptions,
): Promise<(id: ObjectId) => Promise<string>> {
  const { all, tags, long, always, candidates, signal } = options;
  checkCount("abbrev", options.abbrev);
  checkCount("candidates", candidates);
  const abbrev = options.abbrev ?? (await usualIdLength(store));
  if (long && abbrev === 0) throw new GitError("invalid-argument", "long cannot be used with an abbrev of 0");
  const { objects } = store;
  const history = await warmHistoryOf(store);
  const names = await loadNames(store, options);
  const isUsable = ({ peeled }: Ref): boolean => Boolean(peeled || tags || all);
  const shorten = async (id: ObjectId): Promise<string> =>
    abbrev === 0 ? id : shortenId(objects, id, Math.min(Math.max(abbrev, 4), id.length));

  async function spell(ref: Ref, distance: number, id: ObjectId, isExact: boolean): Promise<string> {
    const tag = ref.peeled && (await readTag(objects, ref.id));
    const stored = ref.name.slice((all ? "refs/" : "refs/tags/").length);
    const name = tag ? `${all ? "tags/" : ""}${tag.name}` : stored;
    // A tag that is stored under another name than its own does not find the commit, so the id has to.
    const isBare = name === stored && (isExact ? !long : abbrev === 0);
    return isBare ? name : `${name}-${distance}-g${await shorten(isExact && tag ? tag.object : id)}`;
  }

  async function describeCommit(id: ObjectId): Promise<string> {
    const own = names.get(id);
    if (own && isUsable(own)) return spell(own, 0, id, true);
    if (candidates === 0) throw new GitError("not-found", `no tag exactly matches ${id}`);
    const nearest = await findNearest(history, await history.get(id), names, isUsable, options);
    if (nearest) return spell(nearest.ref, nearest.distance, id, false);
    if (always) return shorten(id);
    throw new GitError("not-found", `no ${all ? "ref" : tags ? "tag" : "annotated tag"} can describe ${id}`);
  }

  return async (id) => {
    if ((await requireHeader(objects, id)).type !== "blob")
      return describeCommit(await peel(objects, id, "commit"));
    const [commit, path] = await findBlob(store, history, id, signal);
    return `${await describeCommit(commit)}:${path}`;
  };
}

/**
 * A commit's name after the nearest tag below it, such as `v1.0-14-g2414721`. A blob is named by its first commit and
 * its path there. Fails with `not-found` if no tag will do.
 */
export async function describe(
  stored: Store,
  revision = "HEAD",
  options: DescribeOptions = {},
): Promise<string> {
  const store = await asReplaced(stored, {});
  const describeId = await createDescriber(store, options);
  return describeId(await resolveRevision(store, revision));
}
