import { GitError, isGitError, quote } from "@packwire/bytes";
import { type FetchSource, fetchPack, readRemote, type TrimOptions } from "@packwire/client";
import { MemoryFileSystem } from "@packwire/fs";
import { resolveRevision } from "@packwire/graph";
import { isId, type ObjectId, parseId } from "@packwire/oid";
import { percentDecode, redactUrl } from "@packwire/protocol";
import { expandRefName, isFullRefName } from "@packwire/refs";
import { initStore, type ObjectReader, withPromisedObjects } from "@packwire/store";
import { TreeFileSystem } from "@packwire/treefs";
import { peel } from "@packwire/walk";
import { checkArguments } from "../repository/arguments.ts";
import { fetchSettings } from "../transfer/settings.ts";
import type { RemoteOptions } from "./options.ts";
import { latestAmong } from "./releases.ts";
import { connectForFetch, remoteContext } from "./remote.ts";

export interface RemoteRevision {
  readonly commit: ObjectId;
  /** What the URL has after `//`. */
  readonly path: string;
  /** The directory that the URL names, or that holds the file that it names. */
  readonly files: TreeFileSystem;
  /** The commit's whole tree. */
  readonly root: TreeFileSystem;
  /** For `grepTree` and the like. A blob that is not here yet is fetched when it is read. */
  readonly objects: ObjectReader;
  close(): Promise<void>;
}

interface RevisionAddress {
  readonly url: string;
  readonly path: string;
  readonly revision: string;
}

export function parseRevisionUrl(text: string): RevisionAddress {
  const [, scheme = "", url = "", path = "", revision] =
    /^(?:git\+)?([a-z][\w+.-]*:\/\/)?(.[^#]*?)(?:\/\/([^#]*))?(?:#(.*))?$/is.exec(text) ?? [];
  const decode = scheme ? percentDecode : String;
  return { url: scheme + url, path: decode(path), revision: decode(revision || "HEAD") };
}

/** The id that the list of refs alone gives. */
async function findListed(source: FetchSource, revision: string): Promise<ObjectId | undefined> {
  if (isId(revision.toLowerCase(), source.hash)) return parseId(revision);
  const range = /^semver:(.*)$/s.exec(revision)?.[1];
  if (range !== undefined) return (await latestAmong(await source.listRefs(["refs/tags/"]), { range }))?.id;
  const names = expandRefName(revision).filter(isFullRefName);
  const refs = names.length > 0 ? await source.listRefs(names) : [];
  return names.map((name) => refs.find((ref) => ref.name === name)?.id).find(Boolean);
}

/**
 * Opens `<url>[//<path>][#<revision>]` in memory, where the URL may start with `git+`. The revision may be `semver:<range>`.
 * As far as the server allows, only that commit's trees are fetched, and then each blob when it is read.
 */
export async function openRevision(address: string, options: RemoteOptions = {}): Promise<RemoteRevision> {
  checkArguments({ url: address, options });
  return openRevisionAt(parseRevisionUrl(address), options);
}

export async function openRevisionAt(
  { url, path, revision }: RevisionAddress,
  options: RemoteOptions,
): Promise<RemoteRevision> {
  const context = await remoteContext(options);
  const connect = (): Promise<FetchSource> => connectForFetch(readRemote(context.config, url), context);
  let idle: FetchSource | undefined = await connect();
  const store = await initStore(new MemoryFileSystem(), "/revision", { bare: true, hash: idle.hash });
  const { signal } = options;
  const settings = await fetchSettings({ fs: context.fs, hash: store.hash }, context.config, context);

  /** Tries each way in turn, from the least that could do to the most, as long as the server turns it down. */
  async function fetchFirst(...attempts: ((source: FetchSource) => Promise<unknown>)[]): Promise<void> {
    for (const attempt of attempts) {
      const source = idle ?? (await connect());
      idle = undefined;
      try {
        return void (await attempt(source));
      } catch (error) {
        if (
          attempt === attempts.at(-1) ||
          !isGitError(error, "unsupported", "remote", "protocol", "not-found", "network", "http")
        )
          throw error;
      } finally {
        await source.close();
      }
    }
  }
  const wanting =
    (ids: readonly ObjectId[], trim: TrimOptions) =>
    (source: FetchSource): Promise<unknown> =>
      fetchPack(source, store, ids, {
        ...settings,
        ...trim,
        signal,
        refetch: true,
        updateShallow: true,
      });
  const everything =
    (trim: TrimOptions) =>
    async (source: FetchSource): Promise<void> => {
      const refs = (await source.listRefs(["HEAD", "refs/heads/", "refs/tags/"])).flatMap(({ name, id }) =>
        id && isFullRefName(name) ? { name, id } : [],
      );
      await wanting([...new Set(refs.map(({ id }) => id))], trim)(source);
      await store.refs.update(refs.map(({ name, id }) => ({ name, value: { id }, noDeref: true })));
    };

  try {
    const listed = await findListed(idle, revision);
    const lean = { depth: 1, filter: "blob:none" };
    // Only an abbreviation, or a form such as `main~2`, needs the history to be understood.
    if (!listed && !/^[0-9a-f]{4,}$|[~^]/i.test(revision.replace(/^semver:.*/s, "")))
      throw new GitError("unknown-revision", `${quote(redactUrl(url))} has no revision ${quote(revision)}`);
    await (listed
      ? fetchFirst(wanting([listed], lean), wanting([listed], { depth: 1 }), everything({}))
      : fetchFirst(everything({ filter: lean.filter }), everything({})));
    const commit = await peel(
      store.objects,
      listed ?? (await resolveRevision(store, revision, { prefer: "commit" })),
      "commit",
    );
    const objects = withPromisedObjects(store.objects, (ids) =>
      fetchFirst(
        wanting(ids, { filter: lean.filter }),
        wanting([listed ?? commit], { depth: 1 }),
        everything({}),
      ),
    );
    const root = await TreeFileSystem.open(objects, commit);
    const files = await root
      .subtree(path)
      .catch((error) =>
        isGitError(error, "wrong-type")
          ? root.subtree(path.slice(0, path.lastIndexOf("/") + 1))
          : Promise.reject(error),
      );
    return { commit, path, files, root, objects, close: () => store.close() };
  } catch (error) {
    await idle?.close();
    await store.close();
    throw error;
  }
}
