import { GitError, isGitError } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { type BundleList, decodeBundleUriResponse } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { updateEach } from "@packwire/store/internal";
import { type CloneIntoOptions, type CloneResult, cloneInto } from "../clone.ts";
import { keepingPacks } from "../fetch/keep.ts";
import { Session } from "../source/session.ts";
import type { FetchSource } from "../source/source.ts";
import { BundleLoader, type BundleLoaderOptions } from "./bundle-loader.ts";
import type { UriReader } from "./uri.ts";

type Warn = CloneIntoOptions["onWarning"];

/** `cloneInto`, after taking what it can from the bundles at `uri`, or without one from those that the server lists. */
export async function cloneFromBundles(
  source: FetchSource,
  store: Store,
  { uri, read }: { uri: string | undefined; read: UriReader },
  options: CloneIntoOptions,
): Promise<CloneResult> {
  const { depth, shallowSince, shallowExclude, arrived = [], onWarning } = options;
  const isShallow = depth !== undefined || shallowSince !== undefined || Boolean(shallowExclude?.length);
  if (isShallow && uri !== undefined)
    throw new GitError("invalid-argument", "a bundle URI cannot be used for a shallow clone");
  const start = uri ?? (isShallow ? undefined : await advertisedBundles(source, onWarning));
  if (start === undefined) return cloneInto(source, store, options);

  // A server would not wait in silence for as long as bundles can take. The session connects again when it is next used.
  if (source instanceof Session && !source.stateless) await source.close();
  return keepingPacks(async (keep) => {
    const loader = new BundleLoader(store, { ...options, read, remote: source.url, keep });
    await loader.load(start);
    // The refs come last, so that a clone that fails leaves none.
    const result = await cloneInto(source, store, { ...options, arrived: [...arrived, ...loader.tips] });
    for (const { name } of options.mirror ? await store.refs.list() : []) loader.refs.delete(name);
    await writeRefs(store, loader.refs, onWarning);
    await store.editConfig((file) => {
      if (uri !== undefined && loader.isIncremental) file.set("fetch.bundleURI", uri);
      if (loader.creationToken > 0n) file.set("fetch.bundleCreationToken", String(loader.creationToken));
    });
    return result;
  });
}

/** Before a fetch: takes in the bundles at `uri` that are newer than `fetch.bundleCreationToken`. */
export function fetchBundles(
  store: Store,
  config: Config,
  uri: string,
  options: Omit<BundleLoaderOptions, "keep">,
): Promise<void> {
  const digits = config.get("fetch.bundleCreationToken") ?? "";
  const known = /^\d+$/.test(digits) ? BigInt(digits) : 0n;
  return keepingPacks(async (keep) => {
    const loader = new BundleLoader(store, { ...options, keep }, known);
    await loader.load(uri);
    await writeRefs(store, loader.refs, options.onWarning);
    if (loader.creationToken > known)
      await store.editConfig((file) => file.set("fetch.bundleCreationToken", String(loader.creationToken)));
  });
}

async function advertisedBundles(source: FetchSource, onWarning: Warn): Promise<BundleList | undefined> {
  if (!(source instanceof Session)) return undefined;
  const { version, capabilities } = source.advertisement;
  if (version !== 2 || !capabilities.supports("bundle-uri")) return undefined;
  try {
    const list = decodeBundleUriResponse(await (await source.command("bundle-uri", [])).readSection());
    return list.bundles.length > 0 ? list : undefined;
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    onWarning?.(`failed to get the server's bundle list: ${error.message}`);
    // Its answer may be half read, so the clone goes on over a new connection.
    await source.close();
    return undefined;
  }
}

/** Bundles of different ages may name refs that cannot stand together, which is no reason to fail. */
async function writeRefs(store: Store, refs: ReadonlyMap<string, ObjectId>, onWarning: Warn): Promise<void> {
  const updates = Array.from(refs, ([name, id]) => ({
    name,
    value: { id },
    noDeref: true,
    message: "fetched bundle",
  }));
  for (const failure of await updateEach(store.refs, updates)) if (failure) onWarning?.(failure.message);
}
