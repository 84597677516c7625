import { compareText, GitError } from "@packwire/bytes";
import { quote, throwIfAborted } from "@packwire/bytes/internal";
import type { Config } from "@packwire/config";
import { History } from "@packwire/graph";
import { expandRefName, mapRef, parseRefspec, type Refspec } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { checkedFilter, markPromisor } from "../promisor.ts";
import { currentBranch, type Remote } from "../remote.ts";
import { type BornRef, usableRefs } from "../remote-head.ts";
import type { FetchSource } from "../source.ts";
import { type FetchPackOptions, fetchPack } from "./fetch-pack.ts";
import { findStale, pickRefs, prefixesOf, settle, type WantedRef } from "./selection.ts";
import { applyUpdates, type FetchedRef, judge } from "./updates.ts";

export interface FetchIntoOptions extends FetchPackOptions {
  /** In place of the remote's. Its tracking refs are still updated for what these fetch. */
  refspecs?: readonly string[];
  /** With `refspecs`: in place of the remote's, for the tracking refs. */
  refmap?: readonly string[];
  /** True fetches every tag, and false none. Default: `remote.<name>.tagOpt`, or those that point into the history. */
  tags?: boolean;
  /** Deletes the refs whose source has gone. Default: `remote.<name>.prune`, or `fetch.prune`. */
  prune?: boolean;
  /** With `prune`: tags too. */
  pruneTags?: boolean;
  /** As if every refspec had a `+`. */
  force?: boolean;
  /** Updates every ref or none. */
  atomic?: boolean;
  /** Fetches the objects, and changes no ref. */
  dryRun?: boolean;
  /** Fetches all the objects again, as after changing the filter. */
  refetch?: boolean;
  /** Allows a branch that is checked out to be updated. */
  updateHeadOk?: boolean;
  /** What reflog messages start with. Default: `fetch`. */
  reflogAction?: string;
}

export interface FetchResult {
  /** Without credentials. */
  readonly url: string;
  /** False if any ref was rejected. */
  readonly ok: boolean;
  readonly refs: readonly FetchedRef[];
}

const TAGS = "refs/tags/";
const ALL_TAGS = "refs/tags/*:refs/tags/*";

/** The remote refs that the current branch merges from, if it follows this remote. */
async function upstreamsOf(store: Store, config: Config, remote: Remote): Promise<string[] | undefined> {
  const branch = await currentBranch(store);
  const merges = branch === undefined ? [] : config.getAll(`branch.${branch}.merge`);
  if (merges.length === 0) return undefined;
  return config.get(`branch.${branch}.remote`) === (remote.name ?? remote.urls[0]) ? merges : [];
}

function pickConfigured(
  refs: readonly BornRef[],
  refspecs: readonly Refspec[],
  upstreams: readonly string[] | undefined,
): WantedRef[] {
  if (refspecs.length === 0 && !upstreams?.length) return pickRefs(refs, parseRefspec("HEAD"), "merge");
  const wanted = refspecs.flatMap((refspec, index) =>
    pickRefs(
      refs,
      refspec,
      index === 0 && !upstreams && !refspec.source.includes("*") ? "merge" : "not-for-merge",
    ),
  );
  for (const upstream of upstreams ?? []) {
    const names = expandRefName(upstream);
    const index = wanted.findIndex(({ source }) => names.includes(source));
    if (index >= 0) wanted[index] = { ...wanted[index]!, listing: "merge" };
    else if (refs.some(({ name }) => names.includes(name)))
      wanted.push(...pickRefs(refs, parseRefspec(upstream), "merge"));
  }
  return wanted;
}

/** Fetches refs and their objects, as `git fetch` does. No ref moves until all that it reaches is in the store. */
export async function fetchInto(
  source: FetchSource,
  store: Store,
  remote: Remote,
  options: FetchIntoOptions = {},
): Promise<FetchResult> {
  const { tags = remote.tags, prune = remote.prune, pruneTags = remote.pruneTags, signal } = options;
  const config = await store.readConfig();
  const parse = (texts: readonly string[]): Refspec[] => texts.map((text) => parseRefspec(text));
  const given = parse(options.refspecs ?? []);
  const main = given.length > 0 ? given : remote.fetch;
  const refspecs = [...main, ...parse(prune && pruneTags && remote.name ? [ALL_TAGS] : [])];
  const upstreams = given.length > 0 ? undefined : await upstreamsOf(store, config, remote);
  const follows = tags === undefined && refspecs.some(({ destination }) => destination);

  const prefixes = [
    ...prefixesOf([...refspecs, ...parse(upstreams ?? [])]),
    ...(main.length > 0 ? [] : ["HEAD"]),
    ...(tags || follows ? [TAGS] : []),
  ];
  const refs =
    prefixes.length > 0 ? usableRefs(await source.listRefs([...new Set(prefixes)]), options.onWarning) : [];
  const picked =
    given.length > 0
      ? refspecs.flatMap((refspec) => pickRefs(refs, refspec, "merge"))
      : pickConfigured(refs, refspecs, upstreams);
  const tracking =
    given.length > 0
      ? picked.flatMap((ref) =>
          mapRef(options.refmap ? parse(options.refmap) : remote.fetch, ref.source).map((mapping) => ({
            ...ref,
            ...mapping,
            listing: undefined,
          })),
        )
      : [];
  const local = new Map((await store.refs.list()).map((ref) => [ref.name, ref]));
  const extra = tags ? pickRefs(refs, parseRefspec(ALL_TAGS), "not-for-merge") : [];
  const wanted = settle(
    [...picked, ...extra, ...tracking.filter(({ destination }) => destination)],
    refspecs,
  );
  if (!options.updateHeadOk) await refuseCheckedOut(store, wanted);

  const taken = new Set(wanted.map(({ destination }) => destination));
  const candidates = refs.filter(
    ({ name }) =>
      follows &&
      name.startsWith(TAGS) &&
      !local.has(name) &&
      !taken.has(name) &&
      mapRef([...parse([ALL_TAGS]), ...refspecs], name).length > 0,
  );
  candidates.sort((a, b) => compareText(a.name, b.name));
  const early = await followedTags(store, candidates, wanted);
  const filter = options.filter ?? remote.filter;
  if (options.filter !== undefined && !remote.name)
    throw new GitError("invalid-argument", "a filter needs a named remote");
  const settings = {
    ...options,
    filter,
    promisor: remote.promisor,
    includeTag: follows,
    advertised: refs.map(({ id }) => id),
  };
  const refused = new Set(
    await fetchPack(
      source,
      store,
      [...wanted, ...early].map(({ id }) => id),
      settings,
    ),
  );
  if (options.filter !== undefined && !remote.promisor) {
    const filter = await checkedFilter(options.filter);
    await store.editConfig((file) => markPromisor(file, remote.name!, filter));
  }

  // Usually these came with the pack. A server without include-tag has to be asked again.
  const late = await followedTags(
    store,
    candidates.filter(({ name }) => !early.some((tag) => tag.source === name)),
    [],
  );
  const untrimmed = {
    depth: undefined,
    deepen: undefined,
    shallowSince: undefined,
    shallowExclude: undefined,
    unshallow: false,
    refetch: false,
  };
  const arrived = wanted.map(({ id }) => id).filter((id) => !refused.has(id));
  for (const id of await fetchPack(
    source,
    store,
    late.map(({ id }) => id),
    { ...settings, ...untrimmed, arrived },
  ))
    refused.add(id);

  const history = await History.of(store);
  const results: FetchedRef[] = (prune ? findStale([...local.values()], refs, refspecs) : []).map(
    ({ name, id }) => ({
      source: undefined,
      destination: name,
      oldId: id,
      newId: undefined,
      status: "pruned",
    }),
  );
  const order = (ref: WantedRef): number => (ref.listing === "merge" ? 0 : ref.listing ? 1 : 2);
  for (const ref of [...[...wanted, ...early].sort((a, b) => order(a) - order(b)), ...late]) {
    const oldId = ref.destination === undefined ? undefined : local.get(ref.destination)?.id;
    if (refused.has(ref.id)) {
      results.push({
        source: ref.source,
        destination: ref.destination,
        oldId,
        newId: ref.id,
        status: "rejected",
        reason: "shallow roots are not allowed to be updated",
      });
    } else
      results.push(
        await judge(history, { ...ref, force: ref.force || Boolean(options.force) }, oldId, signal),
      );
  }
  throwIfAborted(signal);
  const final = options.dryRun
    ? results
    : await applyUpdates(store, results, options.reflogAction ?? "fetch", options.atomic ?? false);
  return { url: source.url.text, ok: final.every(({ status }) => status !== "rejected"), refs: final };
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
