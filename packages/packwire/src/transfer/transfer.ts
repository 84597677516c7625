import { concatBytes, encodeText, isGitError } from "@packwire/bytes";
import type { FetchIntoOptions, PushToOptions } from "@packwire/client";
import {
  defaultRemote,
  type FetchResult,
  fetchInto,
  type PushResult,
  pushTo,
  type Remote,
  Session,
} from "@packwire/client";
import { findCommon, formatFetchHead, isFailure } from "@packwire/client/internal";
import { type Config, parseBoolean } from "@packwire/config";
import { LockFile } from "@packwire/fs";
import { ifExists } from "@packwire/fs/internal";
import { formatIdentity } from "@packwire/object";
import { isZeroId, type ObjectId } from "@packwire/oid";
import { packSettings } from "@packwire/packfile";
import { currentIdentity, type DirectoryStore, type Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { findRemote } from "../remote/files.ts";
import type { RemoteOptions, TransportContext } from "../remote/options.ts";
import { connectForFetch, connectForPush } from "../remote/remote.ts";
import { baseOf, contextOf } from "../remote/store-context.ts";
import { fetchSettings } from "./settings.ts";
import { refuseFetchingSubmodules, refusePushingSubmodules } from "./submodules.ts";

export interface FetchOptions extends FetchIntoOptions, RemoteOptions {
  /** A remote's name, or a URL. Default: the current branch's remote, or `origin`. */
  remote?: string;
  /** Whether to write `FETCH_HEAD`, or add to it. Default: true. */
  fetchHead?: boolean | "append";
  /** False passes over `fetch.bundleURI`. */
  bundles?: boolean;
  /** Default: `fetch.writeCommitGraph`. */
  writeCommitGraph?: boolean;
  /** False leaves the packs as they are, however many. By default they are tidied when git would tidy them. */
  upkeep?: boolean;
  /** Default: `fetch.recurseSubmodules`. True is refused if a submodule is checked out. */
  recurseSubmodules?: boolean;
}

export interface PushOptions extends PushToOptions, RemoteOptions {
  /** A remote's name, or a URL. Default: as git chooses. */
  remote?: string;
  /** Default: `push.recurseSubmodules`. True is refused if the push changes a submodule's commit. */
  recurseSubmodules?: boolean;
}

export async function fetchRemote(store: Store, options: FetchOptions): Promise<FetchResult> {
  const context = await contextOf(store, options);
  const { config } = context;
  const {
    dryRun,
    fetchHead = !dryRun,
    writeCommitGraph = config.getBoolean("fetch.writeCommitGraph"),
  } = options;
  const remote = await findRemote(store, config, options.remote ?? (await defaultRemote(store, "fetch")));
  await refuseFetchingSubmodules(store, config, options.recurseSubmodules);
  const settings = await fetchSettings(store, config, context);

  const directory = inDirectory(store);
  let result: FetchResult | undefined;
  try {
    const bundleUri = config.get("fetch.bundleURI");
    if (bundleUri && options.bundles !== false && !dryRun)
      await (await import("./uris.ts")).catchUpFromBundles(store, remote, bundleUri, context, {
        ...settings,
        fsck: options.fsck ?? settings.fsck,
      });
    const source = await connectForFetch(remote, context, baseOf(store, remote));
    result = await fetchInto(source, store, remote, { ...settings, ...options }).finally(() =>
      source.close(),
    );
  } finally {
    // After a failure, what an earlier fetch left must not be taken for this one's.
    const lines = result && !(options.atomic && result.refs.some(isFailure)) ? formatFetchHead(result) : "";
    const isNeeded =
      result || options.atomic || (await directory?.fs.stat(`${directory.gitDir}/FETCH_HEAD`))?.size;
    if (directory && fetchHead && isNeeded) await writeFetchHead(directory, lines, fetchHead === "append");
  }
  if (directory && writeCommitGraph && !dryRun) {
    const upkeep = await import("@packwire/upkeep");
    await upkeep.writeCommitGraph(directory, { split: true, signal: options.signal });
  }
  if (options.upkeep !== false && !dryRun) {
    // No hook is run from here, so one that has a say in this counts as having said no.
    const runHook = async (): Promise<{ status: number; stdout: string }> => ({ status: 1, stdout: "" });
    const { tidy } = await import("@packwire/upkeep/internal");
    await tidy(store, { signal: options.signal, onWarning: context.onWarning, runHook });
  }
  return result;
}

function writeFetchHead({ fs, gitDir }: DirectoryStore, lines: string, append: boolean): Promise<void> {
  const path = `${gitDir}/FETCH_HEAD`;
  const content = async (): Promise<Uint8Array> => {
    const earlier = append ? await ifExists(fs.readFile(path)) : undefined;
    return concatBytes([earlier ?? encodeText(""), encodeText(lines)]);
  };
  return LockFile.replace(fs, path, content, { timeout: 1000 });
}

/** Looking for pointers means looking at every object, which a repository that shows no sign of LFS is spared. */
async function mayUseLfs(store: Store, config: Config, tips: readonly ObjectId[]): Promise<boolean> {
  const directory = inDirectory(store);
  if (directory)
    return Boolean(config.get("lfs.storage") || (await directory.fs.stat(`${directory.commonDir}/lfs`)));
  return (await import("./large-files.ts")).declaresLargeFiles(store, tips);
}

/** Pushes to each of the remote's URLs in turn. */
export async function pushRemote(store: Store, options: PushOptions): Promise<PushResult> {
  const context = await contextOf(store, options);
  const { config } = context;
  const remote = await findRemote(store, config, options.remote ?? (await defaultRemote(store, "push")));
  const pusher =
    options.pusher ?? (options.sign && formatIdentity(currentIdentity("committer", config, context)));
  const results: PushResult[] = [];
  for (const url of remote.pushUrls) {
    const session = await connectForPush(url, remote, context, baseOf(store, remote));
    const beforePush: PushOptions["beforePush"] = async (updates, shown) => {
      await options.beforePush?.(updates, shown);
      const range = {
        include: updates.flatMap(({ newId }) => newId ?? []),
        exclude: session.advertisement.refs.map(({ id }) => id).filter((id) => !isZeroId(id)),
      };
      await refusePushingSubmodules(store, config, options.recurseSubmodules, range);
      if (
        !(await mayUseLfs(store, config, range.include)) ||
        options.dryRun ||
        parseBoolean(context.env.GIT_LFS_SKIP_PUSH ?? "")
      )
        return;
      const ref = updates.find(({ newId }) => newId)?.destination;
      await (await import("./large-files.ts")).pushLargeFiles(store, remote, url, range, { ...options, ref });
    };
    results.push(
      await pushTo(session, store, remote, {
        ...packSettings(config),
        negotiate: config.getBoolean("push.negotiate")
          ? (tips) => negotiate(store, { ...remote, urls: [url] }, tips, context)
          : undefined,
        ...options,
        pusher,
        beforePush,
      }).finally(() => session.close()),
    );
  }
  const error = results.find((result) => result.error)?.error;
  return {
    ...(error && { error }),
    ok: results.every(({ ok }) => ok),
    refs: results.flatMap(({ refs }) => refs),
    messages: results.flatMap(({ messages }) => messages),
    upstreams: results.at(-1)!.upstreams,
  };
}

/** It only makes the pack smaller, so a failure is no more than a warning. */
async function negotiate(
  store: Store,
  remote: Remote,
  tips: readonly ObjectId[],
  context: TransportContext,
): Promise<ObjectId[]> {
  try {
    const source = await connectForFetch(
      remote,
      { ...context, remoteProgram: undefined },
      baseOf(store, remote),
    );
    try {
      return source instanceof Session ? await findCommon(source, store, context.config, remote, tips) : [];
    } finally {
      await source.close();
    }
  } catch (error) {
    if (!isGitError(error) || error.code === "aborted") throw error;
    context.onWarning?.(`push negotiation failed; proceeding anyway with push: ${error.message}`);
    return [];
  }
}
