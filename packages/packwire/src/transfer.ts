import { concatBytes, encodeText } from "@packwire/bytes";
import type { FetchIntoOptions, PushToOptions } from "@packwire/client";
import {
  defaultRemote,
  type FetchResult,
  fetchInto,
  type PushResult,
  pushTo,
  readRemote,
} from "@packwire/client";
import { formatFetchHead } from "@packwire/client/internal";
import { parseBoolean } from "@packwire/config";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { formatIdentity } from "@packwire/object";
import { packSettings } from "@packwire/packfile";
import { currentIdentity, type DirectoryStore } from "@packwire/store";
import { baseOf, connectForFetch, connectForPush, contextOf, type RemoteOptions } from "./remote.ts";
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
