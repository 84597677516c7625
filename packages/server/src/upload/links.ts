// A link leads to all that one commit of the default branch reaches. It is given only to a client that could fetch that.

import { GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { type BundleList, encodeBundleUriResponse, parseBundleList } from "@packwire/protocol";
import type { Download, DownloadKind, Store } from "@packwire/store";
import { findUnreachable, History } from "@packwire/walk";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import { endsWithin } from "../requests.ts";

/** A download only has to start by then. */
const LINK_SECONDS = 900;
/** One that the branch has moved on from is replaced once it is this old. */
const LIFETIME_SECONDS = 24 * 3600;
/** A client waits this long for a download to be made, and then goes without. */
const LONGEST_WAIT_MS = 5000;

export const offersPacks = ({ settings }: Call, store: Store): boolean =>
  settings.links && store.downloads !== undefined;

export const offersBundles = (call: Call, store: Store): boolean =>
  call.settings.links &&
  (call.settings.config.getBoolean("uploadpack.advertiseBundleURIs") ?? offersPacks(call, store));

async function seesEveryRef(call: Call, store: Store, view: RefView): Promise<boolean> {
  const { namespace, hideRefs } = call.settings;
  if (namespace) return false;
  if (hideRefs.length === 0 && !view.isFiltered) return true;
  const seen = new Set((await view.hold()).map(({ name }) => name));
  return (await store.refs.list()).every(({ name }) => seen.has(name));
}

/** With `wants`, only for a request that asks for the default branch. */
async function findLink(
  call: Call,
  store: Store,
  view: RefView,
  kind: DownloadKind,
  wants?: readonly ObjectId[],
): Promise<(Download & { uri: string }) | undefined> {
  const [head] = await view.find(["HEAD"]);
  const history = await History.of(store);
  if (!head?.target || history.isCut || (wants && !wants.includes(head.id))) return undefined;
  const source = { branch: head.target, tip: head.id };

  async function findUsable() {
    const found = await store.downloads?.find(kind);
    if (found?.branch !== source.branch || !(await store.objects.has(found.tip))) return undefined;
    // After a forced push it holds what the branch no longer does.
    return (await findUnreachable(history, [source.tip], [found.tip], call.channel)).length === 0
      ? found
      : undefined;
  }
  const build = (): Promise<void> => call.builds.start(call.context.name, store, kind, source);
  let found = await findUsable();
  if (found && found.tip !== source.tip && Date.now() / 1000 - found.time > LIFETIME_SECONDS) void build();
  if (!found && (await endsWithin(build(), LONGEST_WAIT_MS))) found = await findUsable();
  return found && { ...found, uri: await found.link(LINK_SECONDS) };
}

async function findBundles(call: Call, store: Store): Promise<BundleList | undefined> {
  const { config } = call.settings;
  const view = new RefView(call, store);
  if (!(await seesEveryRef(call, store, view))) return undefined;
  const configured = config.getBoolean("uploadpack.advertiseBundleURIs")
    ? parseBundleList(config.entries)
    : undefined;
  if (configured?.bundles.length || !offersPacks(call, store)) return configured;
  const link = await findLink(call, store, view, "bundle");
  return link && { version: 1, mode: "all", bundles: [{ id: link.checksum, uri: link.uri }] };
}

/** The `bundle-uri` command: the bundles that the repository's settings list, or failing those the store's own. */
export async function listBundles(call: Call, store: Store, lines: readonly string[]): Promise<void> {
  if (lines.length > 0) throw new GitError("protocol", "bundle-uri takes no arguments");
  const list = (await findBundles(call, store)) ?? { version: 1, mode: "all", bundles: [] };
  await call.channel.send(encodeBundleUriResponse(list));
}

/** For a whole clone whose client takes URIs of these `schemes`: a pack that it can download, in place of part of its own. */
export async function findPackLink(
  call: Call,
  store: Store,
  view: RefView,
  wants: readonly ObjectId[],
  schemes: readonly string[],
): Promise<(Download & { uri: string }) | undefined> {
  if (!offersPacks(call, store) || !(await seesEveryRef(call, store, view))) return undefined;
  const link = await findLink(call, store, view, "pack", wants);
  return link && schemes.some((scheme) => link.uri.startsWith(`${scheme}:`)) ? link : undefined;
}
