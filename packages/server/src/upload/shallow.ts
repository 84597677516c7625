import { checkpoint, GitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { ShallowUpdate, Trimming } from "@packwire/protocol";
import { expandRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { type CommitNode, findRange, History } from "@packwire/walk";
import type { Call } from "../call.ts";
import type { RefView } from "../ref-view.ts";
import { findForbidden } from "./wants.ts";

/** Where a fetch's history is cut. */
export interface Cut extends ShallowUpdate {
  /** The commits to take as having no parents when choosing what to send. */
  readonly roots: readonly ObjectId[];
  /** The parents of the commits that are no longer shallow, which are sent as if they were wanted. */
  readonly extraWants: readonly ObjectId[];
}

const INFINITE_DEPTH = 2 ** 31 - 1;

export function asksToDeepen({ deepen, deepenSince, deepenNot }: Trimming): boolean {
  return Boolean(deepen || deepenSince !== undefined || deepenNot?.length);
}

/** The commits that are sent with their parents, and those that are sent without. */
interface Layers {
  readonly inner: Set<ObjectId>;
  readonly edge: ObjectId[];
}

/** Breadth first, so each commit is met at its least depth. The starts are at depth 1. */
async function* walkDown(
  history: History,
  starts: readonly ObjectId[],
  deepest: number,
  signal: AbortSignal,
): AsyncIterable<[id: ObjectId, depth: number]> {
  const depths = new Map(starts.map((id) => [id, 1]));
  for (const [id, depth] of depths) {
    yield [id, depth];
    if (depth >= deepest) continue;
    for (const parent of (await history.get(id)).parents)
      if (!depths.has(parent)) depths.set(parent, depth + 1);
    await checkpoint(signal);
  }
}

async function byDepth(
  history: History,
  starts: readonly ObjectId[],
  depth: number,
  signal: AbortSignal,
): Promise<Layers> {
  const layers: Layers = { inner: new Set(), edge: [] };
  for await (const [id, level] of walkDown(history, starts, depth, signal)) {
    if (level >= depth || history.isShallow(id)) layers.edge.push(id);
    else layers.inner.add(id);
  }
  return layers;
}

async function depthOfNearest(
  history: History,
  starts: readonly ObjectId[],
  sought: ReadonlySet<ObjectId>,
  signal: AbortSignal,
): Promise<number | undefined> {
  for await (const [id, depth] of sought.size > 0 ? walkDown(history, starts, Infinity, signal) : [])
    if (sought.has(id)) return depth;
  return undefined;
}

async function byLimit(
  history: History,
  starts: readonly CommitNode[],
  visible: RefView,
  { deepenSince = 0, deepenNot = [] }: Trimming,
  signal: AbortSignal,
): Promise<Layers> {
  const excluded: CommitNode[] = [];
  for (const short of deepenNot) {
    const [ref, rival] = await visible.find(expandRefName(short));
    const commit = ref && !rival && (await history.peel(ref.id));
    if (!commit) throw new GitError("protocol", `ambiguous or unknown deepen-not: ${quote(short)}`);
    excluded.push(commit);
  }
  const range =
    excluded.length > 0
      ? new Set((await findRange(history, starts, excluded, { signal })).commits.map(({ id }) => id))
      : undefined;
  const layers: Layers = { inner: new Set(), edge: [] };
  const isChosen = ({ id, time }: CommitNode): boolean => time >= deepenSince && (range?.has(id) ?? true);
  const chosen = new Set(starts.filter(isChosen));
  if (chosen.size === 0) throw new GitError("protocol", "no commits selected for shallow requests");
  for (const { id, parents } of chosen) {
    const kept = (await Promise.all(parents.map((parent) => history.get(parent)))).filter(isChosen);
    for (const parent of kept) chosen.add(parent);
    if (kept.length < parents.length || history.isShallow(id)) layers.edge.push(id);
    else layers.inner.add(id);
    await checkpoint(signal);
  }
  return layers;
}

export async function planCut(
  call: Call,
  store: Store,
  visible: RefView,
  request: Trimming & { wants: readonly ObjectId[]; deepenRelative?: boolean },
): Promise<Cut> {
  const { deepen = 0, deepenRelative } = request;
  const { signal } = call.channel;
  const own = await store.readShallow();
  const history = new History(store.objects, own);
  const theirs = new Set<ObjectId>();
  for (const id of request.shallow ?? []) if (await history.find(id)) theirs.add(id);
  const uncut = {
    shallow: own.filter((id) => !theirs.has(id)),
    unshallow: [],
    roots: [...own, ...theirs],
    extraWants: [],
  };
  if (!asksToDeepen(request)) return uncut;
  if (deepen && (request.deepenSince !== undefined || request.deepenNot?.length)) {
    throw new GitError("protocol", "deepen and deepen-since (or deepen-not) cannot be used together");
  }

  const tips = (await Promise.all(request.wants.map((id) => history.peel(id)))).filter(
    (commit) => commit !== undefined,
  );
  const starts = tips.map(({ id }) => id);
  // A relative depth counts from the nearest of the client's shallow commits, for all of the history alike.
  const isRelative = deepenRelative && deepen > 0 && deepen < INFINITE_DEPTH;
  const base = isRelative ? await depthOfNearest(history, starts, theirs, signal) : 0;
  if (base === undefined) return uncut;
  if (deepen >= INFINITE_DEPTH) {
    // To deepen a commit is to ask for its parents, so it has to be one that the client may see.
    const policy = call.settings.wants === "any" ? "any" : "reachable";
    const forbidden = new Set(await findForbidden(call, store, visible, [...theirs], policy));
    for (const id of theirs) if (!forbidden.has(id)) starts.push(id);
  }
  const { inner, edge } = await (deepen
    ? byDepth(history, starts, base + deepen, signal)
    : byLimit(history, tips, visible, request, signal));
  const unshallow = [...theirs].filter((id) => inner.has(id));
  const extraWants = (await Promise.all(unshallow.map((id) => history.get(id)))).flatMap(
    ({ parents }) => parents,
  );
  return {
    shallow: edge.filter((id) => !theirs.has(id)),
    unshallow,
    roots: [...own, ...theirs, ...edge],
    extraWants,
  };
}
