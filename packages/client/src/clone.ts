import { GitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { isFullRefName, mapRef, parseRefspec } from "@packwire/refs";
import { peelTags, requireHeader, type Store } from "@packwire/store";
import { fetchPack } from "./fetch/fetch-pack.ts";
import { type Keep, keepingPacks } from "./fetch/keep.ts";
import type { FetchPackHints, FetchPackOptions } from "./fetch/pack-options.ts";
import { type BornRef, findHeadBranch, usableRefs } from "./remote/head.ts";
import { checkedFilter, markPromisor } from "./remote/promisor.ts";
import { checkRemoteName } from "./remote/remote.ts";
import type { FetchSource } from "./source/source.ts";

export interface CloneIntoOptions
  extends Omit<FetchPackOptions, "deepen" | "unshallow" | "updateShallow">,
    Pick<FetchPackHints, "arrived"> {
  /** Fails if the remote is shallow. Default: `clone.rejectShallow`. */
  rejectShallow?: boolean;
  /** Copies only one branch. Default: true for a shallow clone. */
  singleBranch?: boolean;
  /** What `remote.<name>.url` is set to. Default: the source's URL, without credentials. */
  url?: string;
  /** Default: `clone.defaultRemoteName`, or `origin`. */
  remote?: string;
  /** A branch or a tag for `HEAD`. Default: where the remote's is. */
  branch?: string;
  /** Copies every ref under its own name. The store has to be bare. */
  mirror?: boolean;
  /** Default: true. */
  tags?: boolean;
}

export interface CloneResult {
  /** The commit that `HEAD` is at, if it is at one. */
  readonly head: ObjectId | undefined;
  /** Whether the remote had no refs to copy. */
  readonly empty: boolean;
}

const HEADS = "refs/heads/";

/** Fills a new store from a remote: objects, refs, `HEAD`, reflogs and configuration, as `git clone` leaves them. */
export function cloneInto(
  source: FetchSource,
  store: Store,
  options: CloneIntoOptions = {},
): Promise<CloneResult> {
  return keepingPacks((keep) => fill(source, store, options, keep));
}

async function fill(
  source: FetchSource,
  store: Store,
  options: CloneIntoOptions,
  keep: Keep,
): Promise<CloneResult> {
  const { mirror = false, tags = true } = options;
  const { bare } = store;
  const config = await store.readConfig();
  const remote = options.remote ?? config.get("clone.defaultRemoteName") ?? "origin";
  checkRemoteName(remote);
  const {
    singleBranch = options.depth !== undefined ||
      options.shallowSince !== undefined ||
      Boolean(options.shallowExclude?.length),
  } = options;
  if (mirror && !bare) throw new GitError("invalid-argument", "a mirror has to be bare");

  const tracking = bare ? HEADS : `refs/remotes/${remote}/`;
  const configured = config.getAll(`remote.${remote}.fetch`);
  const listed = await source.listRefs(
    mirror || configured.length > 0 ? ["HEAD", "refs/"] : ["HEAD", HEADS, "refs/tags/"],
  );
  const refs = usableRefs(listed, options.onWarning);

  const defaultBranch = (await store.refs.resolve("HEAD")).name;
  const remoteBranch = findHeadBranch(refs, defaultBranch.slice(HEADS.length));
  const remoteHead = refs.find(({ name }) => name === "HEAD");
  const unborn = listed.find(
    ({ name, target }) => name === "HEAD" && target?.startsWith(HEADS) && isFullRefName(target),
  );
  const named = (name: string): BornRef | undefined => refs.find((ref) => ref.name === name);
  let start: { name: string; id?: ObjectId } | undefined;
  if (options.branch === undefined) {
    const name = unborn?.target ?? defaultBranch;
    start = remoteBranch ?? remoteHead ?? named(name) ?? { name };
  } else {
    start = named(HEADS + options.branch) ?? named(`refs/tags/${options.branch}`);
    if (!start)
      throw new GitError(
        "not-found",
        `remote branch ${quote(options.branch)} not found in upstream ${quote(remote)}`,
      );
  }

  const whole = mirror ? "+refs/*:refs/*" : `+${HEADS}*:${tracking}*`;
  const only = start.name.startsWith("refs/")
    ? `+${start.name}:${start.name.replace(HEADS, () => tracking)}`
    : undefined;
  const refspec = singleBranch ? only : whole;
  const refspecs = [
    ...(singleBranch ? [] : configured),
    ...(refspec ? [refspec] : []),
    ...(tags && !mirror && !singleBranch ? ["refs/tags/*:refs/tags/*"] : []),
  ].map((text) => parseRefspec(text));
  const copies = new Map<string, ObjectId>();
  for (const { name, id } of refs) {
    for (const { destination = "" } of mapRef(refspecs, name)) {
      if ((copies.get(destination) ?? id) !== id)
        throw new GitError("invalid-refspec", `multiple updates for ref ${quote(destination)} not allowed`);
      if (destination.startsWith("refs/")) copies.set(destination, id);
    }
  }

  const follows = tags && singleBranch;
  const wants = [...(start.id ? [start.id] : []), ...copies.values()];
  const { rejectShallow = config.getBoolean("clone.rejectShallow") } = options;
  await fetchPack(source, store, wants, {
    ...options,
    updateShallow: true,
    rejectShallow,
    includeTag: follows,
    keep,
  });
  await source.finish?.();
  for (const { name, id } of follows && !mirror ? refs : []) {
    if (name.startsWith("refs/tags/") && name !== start.name && (await store.objects.has(id)))
      copies.set(name, id);
  }

  // This name is about to be the symbolic ref.
  const trackingHead =
    !bare && remoteBranch && (!singleBranch || remoteBranch === start) ? `${tracking}HEAD` : undefined;
  if (trackingHead) copies.delete(trackingHead);
  await store.refs.initialize(Array.from(copies, ([name, id]) => ({ name, id })));

  const branch = start.name.startsWith(HEADS) ? start.name : undefined;
  const filter = options.filter === undefined ? undefined : await checkedFilter(options.filter);
  await store.editConfig((file) => {
    file.set(`remote.${remote}.url`, options.url ?? source.url.text);
    if (!tags || mirror) file.set(`remote.${remote}.tagOpt`, "--no-tags");
    if (filter !== undefined) markPromisor(file, remote, filter);
    if (mirror || (refspec && !bare)) file.add(`remote.${remote}.fetch`, mirror ? whole : refspec!);
    if (mirror) file.set(`remote.${remote}.mirror`, "true");
    if (bare || !branch) return;
    const section = `branch.${branch.slice(HEADS.length)}`;
    file.set(`${section}.remote`, remote).set(`${section}.merge`, branch);
    if (/^(?:always|remote)$/.test(config.get("branch.autoSetupRebase") ?? ""))
      file.set(`${section}.rebase`, "true");
  });

  const message = `clone: from ${source.url.scheme === "file" ? (options.url ?? source.url.text) : source.url.text}`;
  const head = start.id && (await peelTags(store.objects, start.id)).id;
  if (head) await requireHeader(store.objects, head, "commit");
  if (trackingHead && remoteBranch?.name !== `${HEADS}HEAD`) {
    await store.refs.update([
      { name: trackingHead, value: { target: tracking + remoteBranch!.name.slice(HEADS.length) }, message },
    ]);
  }
  if (branch) await store.refs.update([{ name: "HEAD", value: { target: branch } }]);
  if (head && !(bare && branch))
    await store.refs.update([{ name: "HEAD", value: { id: head }, noDeref: !branch, message }]);
  return { head, empty: !head && copies.size === 0 };
}
