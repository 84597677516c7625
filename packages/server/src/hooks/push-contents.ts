import type { Commit } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { prefixRanges } from "@packwire/refs/internal";
import { requireHeader } from "@packwire/store";
import { scanRefs } from "@packwire/store/internal";
import { type CommitNode, History, listObjects, readCommit, walkChanges, walkCommits } from "@packwire/walk";
import type { PushContext, RefChange } from "../options.ts";
import { BACKSTAGE, type Backstage } from "../programs.ts";

export interface NewBlob {
  readonly id: ObjectId;
  readonly size: number;
  /** One place where it lies. Empty for a blob that a tag or a ref names. */
  readonly path: string;
}

/** The values that the refs had before the push. Those that the client states could hide commits, and are not used. */
async function listOldTips(push: PushContext & { [BACKSTAGE]?: Backstage }): Promise<ObjectId[]> {
  const moved = push[BACKSTAGE]?.moved() ?? new Map<string, ObjectId | undefined>();
  const tips = new Set([...moved.values()].flatMap((id) => id ?? []));
  for await (const batch of scanRefs(push.store.refs, prefixRanges(["refs/"]), { signal: push.signal }))
    for (const { name, id, target } of batch) if (!target && !moved.has(name)) tips.add(id);
  return [...tips];
}

async function openRange(
  push: PushContext,
  only: RefChange | undefined,
): Promise<{ history: History; include: ObjectId[]; exclude: ObjectId[]; signal: AbortSignal }> {
  const {
    store,
    objects,
    signal,
    [BACKSTAGE]: backstage,
  } = push as PushContext & { [BACKSTAGE]?: Backstage };
  const include = (only ? [only] : push.changes).flatMap(({ newId }) => newId ?? []);
  const history = new History(objects, [...(await store.readShallow()), ...(backstage?.shallowRoots ?? [])]);
  return { history, include, exclude: include.length > 0 ? await listOldTips(push) : [], signal };
}

/** The commits that a push, or one of its changes, brings and no ref led to before, newest first. */
export async function* newCommits(
  push: PushContext,
  change?: RefChange,
): AsyncIterable<Commit & { readonly id: ObjectId }> {
  const range = await openRange(push, change);
  for await (const { id } of walkCommits(range.history, range))
    yield { ...(await readCommit(push.objects, id)), id };
}

/** The blobs of `git rev-list --objects <new> --not --all`: those that the push brings, and a few that it brings back. */
export async function* newBlobs(push: PushContext, change?: RefChange): AsyncIterable<NewBlob> {
  const range = await openRange(push, change);
  const commits: CommitNode[] = [];
  for await (const commit of walkCommits(range.history, range)) commits.push(commit);
  const found: [ObjectId, string][] = [];
  await listObjects(range.history, commits, range, (id, path) => found.push([id, path]));
  for (const [id, path] of found) {
    const { type, size } = await requireHeader(push.objects, id);
    if (type === "blob") yield { id, size, path };
  }
}

/**
 * Each path, once, that differs between a ref's old and new commit, or that a new commit changes. A merge changes what it
 * takes from none of its parents. Both names of a renamed file are listed.
 */
export async function* changedPaths(push: PushContext, change?: RefChange): AsyncIterable<string> {
  const { objects, signal } = push;
  const range = await openRange(push, change);
  const { history } = range;
  const listed = new Set<string>();

  async function* differing(tree: ObjectId, bases: readonly (ObjectId | undefined)[]): AsyncIterable<string> {
    let paths: Set<string> | undefined;
    for (const base of bases) {
      const still = new Set<string>();
      for await (const { path } of walkChanges(objects, base, tree, { signal }))
        if (paths ? paths.has(path) : !listed.has(path)) still.add(path);
      paths = still;
    }
    for (const path of paths ?? []) {
      listed.add(path);
      yield path;
    }
  }

  for (const { oldId, newId } of change ? [change] : push.changes) {
    if (!oldId || !newId || !(await objects.has(oldId))) continue;
    const [before, after] = [await history.peel(oldId), await history.peel(newId)];
    if (after) yield* differing(after.tree, [before?.tree]);
  }
  for await (const { tree, parents } of walkCommits(history, range)) {
    const bases = await Promise.all(parents.map(async (id) => (await history.get(id)).tree));
    yield* differing(tree, bases.length > 0 ? bases : [undefined]);
  }
}
