import { isGitError } from "@packwire/bytes";
import { type FetchPackOptions, fetchPack, readRemote } from "@packwire/client";
import { MemoryFileSystem, removeTree } from "@packwire/fs";
import { isFullRefName } from "@packwire/refs";
import { initStore, openStore, type Store } from "@packwire/store";
import { platform, temporaryDirectory } from "#platform";
import { foreignEnvironment, locateLocal } from "../remote/local.ts";
import type { RemoteOptions, TransportContext } from "../remote/options.ts";
import { connectForFetch, locate, remoteContext } from "../remote/remote.ts";
import { fetchSettings } from "../transfer/settings.ts";

export type UpstreamOptions = RemoteOptions &
  Pick<FetchPackOptions, "onProgress" | "onMessage" | "onWarning">;

/** The repository at a path. Undefined for a URL, or for a path that may be a bundle's. */
async function openInPlace(address: string, context: TransportContext): Promise<Store | undefined> {
  const url = locate(readRemote(context.config, address).urls[0], undefined);
  if (url.scheme !== "file" || context.transport) return undefined;
  const { fs, onWarning } = context;
  const env = foreignEnvironment(context.env);
  const uid = fs === platform().fs ? globalThis.process?.geteuid?.() : undefined;
  const location = await locateLocal(fs, url.path, { env, uid }).catch((error) =>
    isGitError(error, "not-found") ? undefined : Promise.reject(error),
  );
  return location && openStore(fs, location, { env, onWarning });
}

/** Fetches the branches and tags, with no blobs if the server can leave them out. The store knows of no remote to ask later. */
async function cloneBlobless(
  address: string,
  context: TransportContext & UpstreamOptions,
  create: (hash: Store["hash"]) => Promise<Store>,
): Promise<Store> {
  const { signal, onProgress, onMessage, onWarning, fs, config } = context;
  const source = await connectForFetch(readRemote(config, address), context);
  let store: Store | undefined;
  try {
    const refs = (await source.listRefs(["HEAD", "refs/heads/", "refs/tags/"])).flatMap(({ name, id }) =>
      id && (name === "HEAD" || isFullRefName(name)) ? { name, id } : [],
    );
    store = await create(source.hash);
    await fetchPack(source, store, [...new Set(refs.map(({ id }) => id))], {
      ...(await fetchSettings({ fs, hash: store.hash }, config, context)),
      ...{ signal, onProgress, onMessage, onWarning },
      filter: "blob:none",
      reverseIndex: false,
      updateShallow: true,
    });
    // The remote's HEAD may be on no branch.
    await store.refs.initialize(
      refs.map(({ name, id }) => ({ name: name === "HEAD" ? "refs/HEAD" : name, id })),
    );
    return store;
  } catch (error) {
    await store?.close();
    throw error;
  } finally {
    await source.close();
  }
}

/**
 * Lends the commits, trees and refs of a repository. One at a path is read where it is. Any other is cloned into a
 * temporary directory, or where there is none into memory, and is gone afterwards.
 */
export async function withUpstream<Result>(
  address: string,
  options: UpstreamOptions,
  use: (store: Store) => Promise<Result>,
): Promise<Result> {
  const context = { ...options, ...(await remoteContext(options)) };
  const local = await openInPlace(address, context);
  if (local) return use(local).finally(() => local.close());

  const directory = context.fs === platform().fs ? await temporaryDirectory?.() : undefined;
  const fs = directory ? context.fs : new MemoryFileSystem();
  try {
    const store = await cloneBlobless(address, context, (hash) =>
      initStore(fs, directory ?? "/upstream", { bare: true, hash, env: {} }),
    );
    return await use(store).finally(() => store.close());
  } finally {
    if (directory) await removeTree(fs, directory);
  }
}
