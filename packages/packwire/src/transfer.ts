import { concatBytes, encodeText, isGitError } from "@packwire/bytes";
import type { FetchOptions as FetchIntoOptions, PushOptions as PushToOptions } from "@packwire/client";
import {
  defaultRemote,
  type FetchResult,
  fetchInto,
  fetchPack,
  formatFetchHead,
  type PushResult,
  promisorRemotes,
  pushTo,
  type Remote,
  readRemote,
} from "@packwire/client";
import { parseBoolean } from "@packwire/config";
import { ifExists, LockFile } from "@packwire/fs";
import { formatIdentity } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { packSettings } from "@packwire/packfile";
import { currentIdentity, type DirectoryStore, withPromisedObjects } from "@packwire/store";
import { withPlatform } from "./platform/platform.ts";
import { connectForFetch, connectForPush, type RemoteOptions, type TransportContext } from "./remote.ts";
import { fetchSettings } from "./transfer-settings.ts";

export interface FetchOptions extends FetchIntoOptions, RemoteOptions {
  /** A remote's name, or a URL. Default: the current branch's remote, or `origin`. */
  remote?: string;
  /** Whether to write `FETCH_HEAD`, or add to it. Default: true. */
  fetchHead?: boolean | "append";
}

export interface PushOptions extends PushToOptions, RemoteOptions {
  /** A remote's name, or a URL. Default: as git chooses. */
  remote?: string;
}

export async function contextOf(store: DirectoryStore, options: RemoteOptions): Promise<TransportContext> {
  return { ...withPlatform({ ...options, fs: store.fs }), config: await store.readConfig() };
}

/** A relative path in the configuration starts at the top of the repository. */
export function baseOf(store: DirectoryStore, { name, urls }: Remote): string | undefined {
  return name !== undefined || urls[0] === "." ? (store.workTree ?? store.gitDir) : undefined;
}

export async function fetchRemote(store: DirectoryStore, options: FetchOptions): Promise<FetchResult> {
  const context = await contextOf(store, options);
  const remote = readRemote(context.config, options.remote ?? (await defaultRemote(store, "fetch")));
  const source = await connectForFetch(remote, context, baseOf(store, remote));
  const result = await fetchInto(source, store, remote, {
    ...fetchSettings(context.config),
    ...options,
  }).finally(() => source.close());

  const { fetchHead = !options.dryRun } = options;
  const path = `${store.gitDir}/FETCH_HEAD`;
  const lines = encodeText(options.atomic && !result.ok ? "" : formatFetchHead(result));
  const content = async (): Promise<Uint8Array> =>
    fetchHead === "append"
      ? concatBytes([(await ifExists(store.fs.readFile(path))) ?? encodeText(""), lines])
      : lines;
  if (fetchHead) await LockFile.replace(store.fs, path, content, { timeout: 1000 });
  return result;
}

/** Pushes to each of the remote's URLs in turn. */
export async function pushRemote(store: DirectoryStore, options: PushOptions): Promise<PushResult> {
  const context = await contextOf(store, options);
  const { config } = context;
  const remote = readRemote(config, options.remote ?? (await defaultRemote(store, "push")));
  const pusher =
    options.pusher ?? (options.sign && formatIdentity(currentIdentity("committer", config, context)));
  const results: PushResult[] = [];
  for (const url of remote.pushUrls) {
    const session = await connectForPush(url, remote, context, baseOf(store, remote));
    const beforePush: PushOptions["beforePush"] = async (updates, shown) => {
      await options.beforePush?.(updates, shown);
      // Looking for pointers means looking at every object, which a repository that has never used LFS is spared.
      const usesLfs = config.get("lfs.storage") || (await store.fs.stat(`${store.commonDir}/lfs`));
      if (!usesLfs || options.dryRun || parseBoolean(context.env.GIT_LFS_SKIP_PUSH ?? "")) return;
      const range = {
        include: updates.flatMap(({ newId }) => newId ?? []),
        exclude: session.advertisement.refs.map(({ id }) => id),
      };
      await (await import("./large-files.ts")).pushLargeFiles(store, remote, url, range, options);
    };
    results.push(
      await pushTo(session, store, remote, {
        ...packSettings(config),
        ...options,
        pusher,
        beforePush,
      }).finally(() => session.close()),
    );
  }
  return {
    ok: results.every(({ ok }) => ok),
    refs: results.flatMap(({ refs }) => refs),
    messages: results.flatMap(({ messages }) => messages),
    upstreams: results.at(-1)!.upstreams,
  };
}

/** A partial clone's store, in which reading an object that is missing fetches it. Any other is returned as it is. */
export async function withLazyFetching(
  store: DirectoryStore,
  options: RemoteOptions & Pick<FetchIntoOptions, "onProgress" | "onMessage"> = {},
): Promise<DirectoryStore> {
  const context = await contextOf(store, options);
  const names = promisorRemotes(context.config);
  if (names.length === 0 || parseBoolean(context.env.GIT_NO_LAZY_FETCH ?? "")) return store;

  async function fetchMissing(ids: ObjectId[]): Promise<void> {
    for (const name of names) {
      try {
        const remote = readRemote(context.config, name);
        const source = await connectForFetch(remote, context, baseOf(store, remote));
        const { signal, onProgress, onMessage } = options;
        const settings = {
          ...fetchSettings(context.config),
          signal,
          onProgress,
          onMessage,
          filter: "blob:none",
          refetch: true,
        };
        return void (await fetchPack(source, store, ids, settings).finally(() => source.close()));
      } catch (error) {
        if (name === names.at(-1) || isGitError(error, "aborted")) throw error;
      }
    }
  }
  return { ...store, objects: withPromisedObjects(store.objects, fetchMissing) };
}
