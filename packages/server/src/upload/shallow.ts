import { GitError } from "@packwire/bytes";
import { checkpoint, quote } from "@packwire/bytes/internal";
import { type CommitNode, findRange, History } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { ShallowUpdate, Trimming } from "@packwire/protocol";
import { expandRefName } from "@packwire/refs";
import type { Ref, Store } from "@packwire/store";
import type { Call } from "../call.ts";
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

async function byDepth(
  history: History,
  starts: readonly ObjectId[],
  depth: number,
  signal: AbortSignal,
): Promise<Layers> {
  const layers: Layers = { inner: new Set(), edge: [] };
  // Breadth first, so each commit is met at its least depth.
  const depths = new Map(starts.map((id) => [id, 1]));
  for (const [id, level] of depths) {
    if (level >= depth || history.isShallow(id)) {
      layers.edge.push(id);
      continue;
    }
    layers.inner.add(id);
    for (const parent of (await history.get(id)).parents)
      if (!depths.has(parent)) depths.set(parent, level + 1);
    await checkpoint(signal);
  }
  return layers;
}

async function byLimit(
  history: History,
  starts: readonly CommitNode[],
  visible: readonly Ref[],
  { deepenSince = 0, deepenNot = [] }: Trimming,
  signal: AbortSignal,
): Promise<Layers> {
  const excluded: CommitNode[] = [];
  for (const short of deepenNot) {
    const names = expandRefName(short);
    const [ref, rival] = visible.filter(({ name }) => names.includes(name));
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
  visible: readonly Ref[],
  request: Trimming & { wants: readonly ObjectId[]; deepenRelative?: boolean },
): Promise<Cut> {
  const { deepen = 0, deepenRelative } = request;
  const { signal } = call.channel;
  const own = await store.readShallow();
  const history = new History(store.objects, own);
  const theirs = new Set<ObjectId>();
  for (const id of request.shallow ?? []) if (await history.find(id)) theirs.add(id);
  if (!asksToDeepen(request)) {
    return {
      shallow: own.filter((id) => !theirs.has(id)),
      unshallow: [],
      roots: [...own, ...theirs],
      extraWants: [],
    };
  }
  if (deepen && (request.deepenSince !== undefined || request.deepenNot?.length)) {
    throw new GitError("protocol", "deepen and deepen-since (or deepen-not) cannot be used together");
  }

  const tips = (await Promise.all(request.wants.map((id) => history.peel(id)))).filter(
    (commit) => commit !== undefined,
  );
  let starts = tips.map(({ id }) => id);
  if (deepen && (deepenRelative || deepen >= INFINITE_DEPTH)) {
    // To deepen a commit is to ask for its parents, so it has to be one that the client may see.
    const forbidden = new Set(
      await findForbidden(
        call,
        store,
        visible,
        [...theirs],
        call.settings.wants === "any" ? "any" : "reachable",
      ),
    );
    starts = [...(deepenRelative ? [] : starts), ...[...theirs].filter((id) => !forbidden.has(id))];
  }
  const { inner, edge } = await (deepen
    ? byDepth(history, starts, deepen + Number(Boolean(deepenRelative)), signal)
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
