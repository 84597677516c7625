// Git LFS for a repository. This is loaded only once a file needs it.

import { type ByteStream, decodeText, GitError, isGitError, quote } from "@packwire/bytes";
import { defaultRemote, type Remote, readRemote } from "@packwire/client";
import { Config, ConfigFile, configForUrl, parseBoolean } from "@packwire/config";
import { resolveRevision } from "@packwire/graph";
import {
  type ConnectLfsOptions,
  connectLfs,
  createLfsFilter,
  findPointers,
  type LfsFilter,
  type LfsRemote,
  lfsAddress,
  localLfsRemote,
} from "@packwire/lfs";
import type { ObjectId } from "@packwire/oid";
import { parseRemoteUrl, type RemoteUrl, type Transport } from "@packwire/protocol";
import { type LargeFile, openStore, type Store } from "@packwire/store";
import { inDirectory } from "@packwire/store/internal";
import { History, readBlob, selectObjects } from "@packwire/walk";
import type { WorkTreeOptions } from "@packwire/worktree";
import { foreignEnvironment, locateLocal } from "../remote/local.ts";
import type { RemoteOptions } from "../remote/options.ts";
import { chooseTransport, locate } from "../remote/remote.ts";
import { baseOf, contextOf } from "../remote/store-context.ts";

export type LargeFileOptions = RemoteOptions & Pick<WorkTreeOptions, "onProgress" | "onWarning">;

/** `.lfsconfig`, from the work tree or else from `HEAD`. */
async function readCommittedConfig(store: Store): Promise<Config> {
  const { objects } = store;
  const { fs, workTree } = inDirectory(store) ?? {};
  const onDisk = fs && workTree !== undefined && (await fs.lstat(`${workTree}/.lfsconfig`))?.kind === "file";
  const content = onDisk
    ? await fs.readFile(`${workTree}/.lfsconfig`)
    : await resolveRevision(store, "HEAD:.lfsconfig").then(
        (id) => readBlob(objects, id),
        () => undefined,
      );
  return new Config(new ConfigFile(content, "file '.lfsconfig'").entries);
}

/** Whether the top `.gitattributes` of one of these commits has files go to LFS. */
export async function declaresLargeFiles(store: Store, tips: readonly ObjectId[]): Promise<boolean> {
  for (const tip of new Set(tips)) {
    const id = await resolveRevision(store, `${tip}:.gitattributes`).catch(() => undefined);
    const object = id && (await store.objects.read(id));
    if (object && decodeText(object.content).includes("filter=lfs")) return true;
  }
  return false;
}

/** As in git-lfs, a number that is too small, or is none, means the default. */
function transferSettings(config: Config, api: RemoteUrl): Partial<ConnectLfsOptions> {
  const refused = configForUrl(config, "lfs", api.text).get("lfs.standaloneTransferAgent")
    ? "lfs.standaloneTransferAgent"
    : config.getBoolean("lfs.transfer.enableHrefRewrite") && "lfs.transfer.enableHrefRewrite";
  if (refused) throw new GitError("unsupported", `${refused} is not supported`);
  const number = (name: string, least: number, unit = 1): number | undefined => {
    const value = Number(/^\d+$/.exec(config.get(`lfs.${name}`) ?? "")?.[0]);
    return value >= least ? value * unit : undefined;
  };
  return {
    concurrency: number("concurrentTransfers", 1),
    batchSize: number("transfer.batchSize", 1),
    maxRetries: number("transfer.maxRetries", 1),
    maxRetryDelay: number("transfer.maxRetryDelay", 0, 1000),
    maxRetryTime: number("transfer.maxRetryTime", 1, 1000),
    maxVerifies: number("transfer.maxVerifies", 3),
  };
}

async function withRemote(
  store: Store,
  remote: Remote,
  url: string,
  operation: "download" | "upload",
  options: LargeFileOptions & Pick<ConnectLfsOptions, "ref">,
  use: (lfs: LfsRemote) => Promise<void>,
): Promise<void> {
  const context = await contextOf(store, options);
  const { config, fs, env } = context;
  const { signal, onProgress, ref } = options;
  const address = lfsAddress({ name: remote.name, url }, operation, config, await readCommittedConfig(store));
  if (address.url.scheme !== "file") {
    const transportFor = (target: RemoteUrl): Promise<Transport> =>
      chooseTransport(
        target,
        remote,
        target.scheme === parseRemoteUrl(url).scheme ? context : { ...context, transport: undefined },
        "uploadpack",
      );
    return use(
      connectLfs(address, {
        signal,
        onProgress,
        ref,
        ...transferSettings(config, address.url),
        transportFor,
      }),
    );
  }
  const location = await locateLocal(fs, locate(address.url.text, baseOf(store, remote)).path, { env }).catch(
    (cause) => {
      throw isGitError(cause, "not-found")
        ? new GitError("unsupported", `${quote(address.url.text)} holds no large files`, { cause })
        : cause;
    },
  );
  const other = await openStore(fs, location, { env: foreignEnvironment(env) });
  await use(localLfsRemote(other.largeFiles)).finally(() => other.close());
}

async function download(store: Store, files: readonly LargeFile[], options: LargeFileOptions): Promise<void> {
  const config = await store.readConfig();
  const name = await defaultRemote(store, "fetch").catch(
    (error) => config.get("lfs.url") ?? Promise.reject(error),
  );
  const remote = readRemote(config, name);
  await withRemote(store, remote, remote.urls[0], "download", options, (lfs) =>
    lfs.download(files, store.largeFiles),
  );
}

export function largeFileFilter(store: Store, options: LargeFileOptions): LfsFilter {
  return createLfsFilter(store, async (files) => {
    if (parseBoolean(options.env?.GIT_LFS_SKIP_SMUDGE ?? "")) return;
    try {
      await download(store, files, options);
    } catch (error) {
      const skipsErrors = (await store.readConfig()).getBoolean("lfs.skipDownloadErrors");
      if (!isGitError(error) || error.code === "aborted" || !(skipsErrors || error.code === "unsupported"))
        throw error;
      options.onWarning?.(`large files are left as pointers: ${error.message}`);
    }
  });
}

/** Uploads the files that a push points to. One that the remote lacks and that was never checked out here is fetched first. */
export async function pushLargeFiles(
  store: Store,
  remote: Remote,
  url: string,
  range: { include: ObjectId[]; exclude: ObjectId[] },
  options: LargeFileOptions & Pick<ConnectLfsOptions, "ref">,
): Promise<void> {
  const { largeFiles } = store;
  const { ids } = await selectObjects(await History.of(store), { ...range, signal: options.signal });
  const files = new Map((await findPointers(store.objects, ids, options)).map((file) => [file.id, file]));
  async function* stream(id: string): ByteStream {
    if (!(await largeFiles.sizes([id])).has(id)) await download(store, [files.get(id)!], options);
    yield* largeFiles.stream(id);
  }
  if (files.size > 0)
    await withRemote(store, remote, url, "upload", options, (lfs) =>
      lfs.upload([...files.values()], { stream }),
    );
}
