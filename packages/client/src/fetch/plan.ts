import { compareText, GitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import { expandRefName, mapRef, parseRefspec, type Refspec } from "@packwire/refs";
import { isExcluded } from "@packwire/refs/internal";
import type { Ref, Store } from "@packwire/store";
import { currentBranch } from "../remote/defaults.ts";
import { type BornRef, usableRefs } from "../remote/head.ts";
import type { Remote } from "../remote/remote.ts";
import type { FetchSource } from "../source/source.ts";
import { type HeadPolicy, headPolicy } from "./follow-head.ts";
import type { FetchIntoOptions } from "./options.ts";
import { findStale, pickRefs, prefixesOf, settle, type WantedRef } from "./selection.ts";

/** Which refs a fetch is about. */
export interface FetchPlan {
  readonly listed: readonly BornRef[];
  readonly local: ReadonlyMap<string, Ref>;
  readonly wanted: readonly WantedRef[];
  /** The tags to take if they turn out to point into the history. Undefined if tags are not followed. */
  readonly tags: readonly BornRef[] | undefined;
  /** The local refs to prune. */
  readonly stale: readonly Ref[];
  readonly head: HeadPolicy;
}

const TAGS = "refs/tags/";
const ALL_TAGS = "refs/tags/*:refs/tags/*";

const parse = (texts: readonly string[]): Refspec[] => texts.map((text) => parseRefspec(text));

/** Lists the remote's refs, and chooses among them. */
export async function planFetch(
  source: FetchSource,
  store: Store,
  config: Config,
  remote: Remote,
  options: FetchIntoOptions,
): Promise<FetchPlan> {
  const { tags = remote.tags, prune = remote.prune, prefetch, refmap } = options;
  const { given, configured } = refspecsOf(remote, options);
  const explicit = given.length > 0;
  if (refmap && !explicit)
    throw new GitError("invalid-argument", "--refmap option is only meaningful with command-line refspec(s)");
  const refspecs = explicit ? given : configured;
  const upstreams = explicit ? undefined : await upstreamsOf(store, config, remote);
  const head = explicit || configured.length === 0 ? "never" : headPolicy(config, remote, options.onWarning);
  const follows = tags === undefined && refspecs.some(({ destination }) => destination);
  if (refspecs.length === 0 && !upstreams?.length && !prefetch) given.push(parseRefspec("HEAD"));

  const prefixes = [
    ...prefixesOf([...given, ...refspecs, ...parse(upstreams ?? [])]),
    ...(tags || follows ? [TAGS] : []),
    ...(head === "never" ? [] : ["HEAD"]),
  ];
  const listed =
    prefixes.length > 0 ? usableRefs(await source.listRefs([...new Set(prefixes)]), options.onWarning) : [];
  const picked =
    given.length > 0
      ? given.flatMap((refspec) => pickRefs(listed, refspec, "merge"))
      : pickConfigured(listed, refspecs, upstreams);
  const trackingMap = explicit ? (refmap ? parse(refmap) : configured) : [];
  const tracking = picked.flatMap((ref) =>
    mapRef(trackingMap, ref.source).map((mapping) => ({ ...ref, ...mapping, listing: undefined })),
  );
  const wanted = settle(
    [
      ...picked,
      ...(tags ? pickRefs(listed, parseRefspec(ALL_TAGS), "not-for-merge") : []),
      ...tracking.filter(({ destination }) => destination),
    ],
    refspecs,
  );

  const local = new Map((await store.refs.list()).map((ref) => [ref.name, ref]));
  const taken = new Set(wanted.map(({ destination }) => destination));
  const isFollowable = ({ name }: BornRef): boolean =>
    name.startsWith(TAGS) && !local.has(name) && !taken.has(name) && !isExcluded(refspecs, name);
  return {
    listed,
    local,
    wanted,
    tags: follows ? listed.filter(isFollowable).sort((a, b) => compareText(a.name, b.name)) : undefined,
    stale: prune ? findStale([...local.values()], listed, refspecs) : [],
    head,
  };
}

function refspecsOf(remote: Remote, options: FetchIntoOptions): { given: Refspec[]; configured: Refspec[] } {
  const { pruneTags = remote.pruneTags, prefetch } = options;
  const [given, configured] = [parse(options.refspecs ?? []), [...remote.fetch]];
  // Whoever names the refs to fetch has not asked for the tags to be made the same as the remote's.
  if (pruneTags && given.length === 0)
    (remote.name === undefined ? given : configured).push(parseRefspec(ALL_TAGS));
  return prefetch ? { given: setAside(given), configured: setAside(configured) } : { given, configured };
}

/** Sends everything below `refs/prefetch/`, where it is in nobody's way. */
function setAside(refspecs: readonly Refspec[]): Refspec[] {
  return refspecs.flatMap((refspec) => {
    const { source, destination, negative } = refspec;
    if (negative) return refspec;
    if (!destination || source.startsWith(TAGS)) return [];
    return { ...refspec, destination: destination.replace(/^(?:refs\/)?/, "refs/prefetch/"), force: true };
  });
}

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
