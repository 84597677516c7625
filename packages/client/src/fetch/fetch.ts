import { GitError, quote, throwIfAborted } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Store } from "@packwire/store";
import { History } from "@packwire/walk";
import type { BornRef } from "../remote/head.ts";
import { checkedFilter, markPromisor } from "../remote/promisor.ts";
import type { Remote } from "../remote/remote.ts";
import { followFetched } from "../remote/upstream.ts";
import type { FetchSource } from "../source/source.ts";
import { fetchPack } from "./fetch-pack.ts";
import { followHead, type HeadMismatch } from "./follow-head.ts";
import { keepingPacks } from "./keep.ts";
import { chooseOffers } from "./offers.ts";
import type { FetchIntoOptions } from "./options.ts";
import type { FetchPackHints, FetchPackOptions } from "./pack-options.ts";
import { type FetchPlan, planFetch } from "./plan.ts";
import type { WantedRef } from "./selection.ts";
import { applyUpdates, type FetchedRef, isFailure, judge, SHALLOW_REFUSAL } from "./updates.ts";

export interface FetchResult {
  /** Without credentials. */
  readonly url: string;
  /** False if any ref was rejected. */
  readonly ok: boolean;
  readonly refs: readonly FetchedRef[];
  /** With `followRemoteHEAD=warn`. */
  readonly headMismatch?: HeadMismatch;
}

/** Fetches refs and their objects, as `git fetch` does. No ref moves until all that it reaches is in the store. */
export async function fetchInto(
  source: FetchSource,
  store: Store,
  remote: Remote,
  options: FetchIntoOptions = {},
): Promise<FetchResult> {
  const { dryRun, atomic = false, reflogAction = "fetch" } = options;
  if (options.filter !== undefined && !remote.name)
    throw new GitError("invalid-argument", "a filter needs a named remote");
  const config = await store.readConfig();
  const offers = await chooseOffers(store, config, remote, options);
  const plan = await planFetch(source, store, config, remote, options);
  if (!options.updateHeadOk) await refuseCheckedOut(store, plan.wanted);

  const refs = await keepingPacks(async (keep) => {
    const arrival = await download(source, store, remote, plan, { ...options, ...offers, keep });
    await source.finish?.();
    const verdicts = await judgeAll(store, plan, arrival, options);
    throwIfAborted(options.signal);
    return dryRun ? verdicts : applyUpdates(store, verdicts, reflogAction, atomic);
  });
  const result = { url: source.url.text, ok: refs.every(({ status }) => status !== "rejected"), refs };
  if (dryRun || (atomic && refs.some(isFailure))) return result;

  const obstacle = options.setUpstream && (await followFetched(store, remote, plan.wanted));
  if (obstacle) options.onWarning?.(obstacle);
  const headMismatch = await followHead(store, remote, plan.listed, plan.head);
  return headMismatch ? { ...result, headMismatch } : result;
}

interface Arrival {
  /** With the tags that were followed, in the order to report them. */
  readonly refs: readonly WantedRef[];
  /** Those that rest on a shallow remote's roots. */
  readonly refused: ReadonlySet<ObjectId>;
}

async function download(
  source: FetchSource,
  store: Store,
  remote: Remote,
  { listed, wanted, tags }: FetchPlan,
  options: FetchPackOptions & FetchPackHints,
): Promise<Arrival> {
  const idsOf = (refs: readonly { id: ObjectId }[]): ObjectId[] => refs.map(({ id }) => id);
  const settings = {
    advertised: idsOf(listed),
    ...options,
    filter: options.filter ?? remote.filter,
    promisor: remote.promisor,
    includeTag: tags !== undefined,
  };
  const early = await followedTags(store, tags ?? [], wanted);
  const refused = new Set(await fetchPack(source, store, idsOf([...wanted, ...early]), settings));
  if (options.filter !== undefined && !remote.promisor) {
    const filter = await checkedFilter(options.filter);
    await store.editConfig((file) => markPromisor(file, remote.name!, filter));
  }

  // Usually these came with the pack. A server without include-tag has to be asked again.
  const taken = new Set(early.map(({ source }) => source));
  const late = await followedTags(store, tags?.filter(({ name }) => !taken.has(name)) ?? [], []);
  const { depth, deepen, shallowSince, shallowExclude, unshallow, refetch, ...untrimmed } = settings;
  const arrived = idsOf(wanted).filter((id) => !refused.has(id));
  for (const id of await fetchPack(source, store, idsOf(late), { ...untrimmed, arrived })) refused.add(id);

  const order = (ref: WantedRef): number => (ref.listing === "merge" ? 0 : ref.listing ? 1 : 2);
  return { refs: [...[...wanted, ...early].sort((a, b) => order(a) - order(b)), ...late], refused };
}

async function judgeAll(
  store: Store,
  { local, stale }: FetchPlan,
  { refs, refused }: Arrival,
  { force = false, signal }: FetchIntoOptions,
): Promise<FetchedRef[]> {
  const history = await History.of(store);
  const verdicts = stale.map(
    ({ name, id }): FetchedRef => ({
      source: undefined,
      destination: name,
      oldId: id,
      newId: undefined,
      status: "pruned",
    }),
  );
  for (const ref of refs) {
    const { source, destination, id } = ref;
    const oldId = destination === undefined ? undefined : local.get(destination)?.id;
    verdicts.push(
      refused.has(id)
        ? { source, destination, oldId, newId: id, status: "rejected", reason: SHALLOW_REFUSAL }
        : await judge(history, { ...ref, force: ref.force || force }, oldId, signal),
    );
  }
  return verdicts;
}

async function refuseCheckedOut(store: Store, wanted: readonly WantedRef[]): Promise<void> {
  const branches = await store.checkedOutBranches();
  const clash = wanted.find(({ destination }) => destination && branches.includes(destination))?.destination;
  if (clash)
    throw new GitError("ref-conflict", `refusing to fetch into branch ${quote(clash)}, which is checked out`);
}

/** The tags that point at something that is here, or is about to be. */
async function followedTags(
  store: Store,
  tags: readonly BornRef[],
  coming: readonly WantedRef[],
): Promise<WantedRef[]> {
  const ids = new Set(coming.map(({ id }) => id));
  const followed: WantedRef[] = [];
  for (const { name, id, peeled = id } of tags) {
    if (ids.has(id) || ids.has(peeled) || (await store.objects.has(peeled))) {
      followed.push({ source: name, id, destination: name, force: false, listing: "not-for-merge" });
    }
  }
  return followed;
}
