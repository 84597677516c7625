import { type ByteInput, type ByteStream, GitError } from "@packwire/bytes";
import { resolveRange } from "@packwire/graph";
import { decodeCommit, decodeTag } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { type EncodePackOptions, encodePack } from "@packwire/packfile";
import { type BundleHeader, encodeBundleHeader, parseRemoteUrl, readBundle } from "@packwire/protocol";
import { type ObjectReader, requireObject, type Store } from "@packwire/store";
import { formatFilter, History, parseFilter, selectObjects, walkCommits } from "@packwire/walk";
import { type FetchSource, NOT_SHALLOW, refuseTrimming, withPrefixes } from "./source/source.ts";

export interface CreateBundleOptions extends Omit<EncodePackOptions, "thin"> {
  /** Default: 2, unless the hash or a filter needs 3. */
  version?: 2 | 3;
  filter?: string;
  /** No more than this many commits, from the newest. */
  maxCount?: number;
  /** No commit or annotated tag that is older than this. */
  since?: Date;
  /** None that is newer. */
  until?: Date;
}

/** Streams a bundle of the refs among `revisions`, which are words such as `main`, `v1..main` and `--all`. */
export async function* createBundle(
  store: Store,
  revisions: readonly string[],
  options: CreateBundleOptions = {},
): ByteStream {
  const { hash, objects } = store;
  const { include, exclude } = await resolveRange(store, revisions);
  const history = await History.of(store);
  const { maxCount = Infinity, since, until } = options;
  const isTimely = (seconds: number): boolean =>
    seconds * 1000 >= (since?.getTime() ?? -Infinity) && seconds * 1000 <= (until?.getTime() ?? Infinity);
  const sent = new Set<ObjectId>();
  const parents = new Set<ObjectId>();
  const range = { include: include.map(({ id }) => id), exclude, since, signal: options.signal };
  for await (const commit of walkCommits(history, range)) {
    if (sent.size >= maxCount) break;
    if (!isTimely(commit.time)) continue;
    sent.add(commit.id);
    for (const parent of commit.parents) parents.add(parent);
  }

  const refs = new Map<string, ObjectId>();
  const boundary = new Set([...parents].filter((id) => !sent.has(id)));
  for (const { id, ref } of include) {
    const commit = await history.peel(id);
    if (!ref || (commit?.id === id && !sent.has(id))) continue;
    const tag = commit?.id === id ? undefined : await requireObject(objects, id);
    const tagger = tag?.type === "tag" && decodeTag(tag.content, hash).tagger;
    if (tagger && !isTimely(tagger.time)) continue;
    refs.set(ref, id);
    if (commit && !sent.has(commit.id)) boundary.add(commit.id);
  }
  if (refs.size === 0) throw new GitError("invalid-argument", "refusing to create an empty bundle");
  const prerequisites = [];
  for (const id of boundary) {
    const { message } = decodeCommit((await requireObject(objects, id)).content, hash);
    prerequisites.push({
      id,
      comment: message
        .trim()
        .split("\n\n", 1)[0]!
        .replace(/[\n\0]/g, " "),
    });
  }

  const filter = options.filter === undefined ? undefined : parseFilter(options.filter);
  const { version = hash === "sha1" && !filter ? 2 : 3, signal, onProgress } = options;
  yield encodeBundleHeader({
    version,
    hash,
    filter: filter && formatFilter(filter),
    prerequisites,
    refs: Array.from(refs, ([name, id]) => ({ name, id })),
  });
  const contents = await selectObjects(history, {
    include: [...refs.values()],
    exclude: [...boundary],
    thin: true,
    filter,
    signal,
    onProgress,
  });
  if (objects.prefetch) await objects.prefetch([...contents.ids]);
  yield* encodePack(objects, contents, { ...options, thin: true });
}

/** Fails with `missing-object` unless the store has what the bundle builds on. */
export async function checkPrerequisites(header: BundleHeader, objects: ObjectReader): Promise<void> {
  if (header.hash !== objects.hash) {
    throw new GitError(
      "unsupported",
      `the bundle uses ${header.hash}, but this repository uses ${objects.hash}`,
    );
  }
  const lacking: ObjectId[] = [];
  for (const { id } of header.prerequisites) if (!(await objects.has(id))) lacking.push(id);
  if (lacking.length > 0) {
    throw new GitError(
      "missing-object",
      `the repository lacks these prerequisite commits: ${lacking.join(", ")}`,
    );
  }
}

/** A bundle as something to clone or fetch from. `read` gives its bytes, each time from the start. */
export async function openBundle(
  url: string,
  read: () => ByteInput,
): Promise<FetchSource & { readonly header: BundleHeader }> {
  const { header, close } = await readBundle(read());
  await close();
  return {
    header,
    url: parseRemoteUrl(url),
    hash: header.hash,
    // Git lists them from the last, which decides its guess of the branch that `HEAD` is on.
    listRefs: async (prefixes = []) => withPrefixes(header.refs.toReversed(), prefixes),
    async download(request, target) {
      refuseTrimming(request, "a bundle");
      await checkPrerequisites(header, target.objects);
      const bundle = await readBundle(read());
      await target.writePack(bundle.pack, NOT_SHALLOW).finally(bundle.close);
    },
    close: async () => {},
  };
}
