import { GitError, isGitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { BundleHeader, BundleList, ListedBundle, RemoteUrl } from "@packwire/protocol";
import { isFullRefName } from "@packwire/refs";
import type { Store } from "@packwire/store";
import { checkPrerequisites } from "../bundle.ts";
import { fetchPack } from "../fetch/fetch-pack.ts";
import type { FetchPackHints, FetchPackOptions } from "../fetch/pack-options.ts";
import { checkedFilter } from "../remote/promisor.ts";
import { type FetchSource, NOT_SHALLOW } from "../source/source.ts";
import { type OpenedBundle, readBundleOrList } from "./bundle-file.ts";
import { download, isWeb, showUri, type UriReader, webUri } from "./uri.ts";

/** As in git, counting the bundle at the end. */
const DEEPEST_NESTING = 4;
/** Lists can name lists, so their size alone does not bound the work. */
const MOST_URIS = 10_000;

export interface BundleLoaderOptions extends FetchPackOptions, Pick<FetchPackHints, "arrived" | "keep"> {
  readonly read: UriReader;
  readonly remote: RemoteUrl;
}

/** Where a list came from, which its relative URIs start at. Only one on this machine may name files. */
interface Place {
  readonly base: string | undefined;
  readonly isLocal: boolean;
  readonly depth: number;
}

/**
 * Brings the objects of bundles into a store. One that fails is a warning. Nothing is put aside on disk: a bundle that
 * builds on one still to come is dropped after its header, and asked for again when its turn has come.
 */
export class BundleLoader {
  /** What the bundles' refs are to be called here. */
  readonly refs: Map<string, ObjectId> = new Map();
  /** Objects that are now complete. */
  readonly tips: Set<ObjectId> = new Set();
  /** No bundle up to this one is needed any more. */
  creationToken: bigint;
  /** Whether the first list was made to be fetched from again, and has proved usable. */
  isIncremental = false;
  readonly #store: Store;
  readonly #options: BundleLoaderOptions;
  readonly #seen = new Set<string>();
  readonly #waiting = new Map<string, BundleHeader>();
  readonly #loaded = new Set<string>();
  readonly #knownToken: bigint;

  constructor(store: Store, options: BundleLoaderOptions, creationToken = 0n) {
    this.#store = store;
    this.#options = options;
    this.creationToken = this.#knownToken = creationToken;
  }

  /** A bundle or a list that the user has named, or the list that the remote advertises. */
  async load(start: string | BundleList): Promise<void> {
    const { text } = this.#options.remote;
    const base = isWeb(text) ? text.replace(/\/*(?:[?#].*)?$/s, "/") : undefined;
    if (typeof start === "string") await this.#visit(start, 0);
    else await this.#visitList(start, { base, isLocal: false, depth: 0 });
    for (const uri of this.#waiting.keys())
      this.#options.onWarning?.(`the bundle at ${showUri(uri)} builds on commits that no other has brought`);
  }

  /** Whether it gave a bundle, though that may have to wait. */
  async #visit(uri: string, depth: number): Promise<boolean> {
    if (this.#seen.has(uri) || this.#seen.size >= MOST_URIS) return false;
    this.#seen.add(uri);
    const found = await this.#attempt(uri, async () => {
      if (depth >= DEEPEST_NESTING)
        throw new GitError("limit-exceeded", `bundle lists are nested more than ${DEEPEST_NESTING} deep`);
      return this.#take(uri);
    });
    if (typeof found === "object") return this.#visitList(found, { base: uri, isLocal: !isWeb(uri), depth });
    if (found) await this.#takeWaiting();
    return found !== undefined;
  }

  async #visitList(list: BundleList, place: Place): Promise<boolean> {
    const bundles = await this.#suitable(list.bundles);
    if (list.heuristic) return this.#visitNewest(bundles, place);
    let isAnyThere = false;
    for (const bundle of bundles) {
      const uri = await this.#resolve(bundle, place);
      if (uri !== undefined && (await this.#visit(uri, place.depth + 1))) isAnyThere = true;
      if (isAnyThere && list.mode === "any") break;
    }
    return isAnyThere;
  }

  /** Goes back from the newest bundle, only as far as it takes to have all that the newer ones build on. */
  async #visitNewest(bundles: readonly ListedBundle[], place: Place): Promise<boolean> {
    const tokenOf = ({ creationToken = 0n }: ListedBundle): bigint => creationToken;
    const fresh = bundles
      .filter((bundle) => tokenOf(bundle) > this.#knownToken)
      .sort((a, b) => Number(tokenOf(b) - tokenOf(a)));
    let isCaughtUp = fresh.length === 0;
    const tried: { uri: string; token: bigint }[] = [];
    for (const bundle of fresh) {
      const uri = await this.#resolve(bundle, place);
      if (uri === undefined || !(await this.#visit(uri, place.depth + 1))) continue;
      tried.push({ uri, token: tokenOf(bundle) });
      if (tried.some((each) => this.#waiting.has(each.uri))) continue;
      const newest = tried.find((each) => this.#loaded.has(each.uri));
      if (newest && newest.token > this.creationToken) this.creationToken = newest.token;
      isCaughtUp = true;
      break;
    }
    if (place.depth === 0) this.isIncremental = isCaughtUp;
    return tried.length > 0;
  }

  /** Those that were made with this fetch's filter, or failing that with none. */
  async #suitable(bundles: readonly ListedBundle[]): Promise<ListedBundle[]> {
    const matching: ListedBundle[] = [];
    for (const bundle of bundles) if (await this.#isOwnFilter(bundle.filter)) matching.push(bundle);
    return matching.length > 0 ? matching : bundles.filter(({ filter }) => filter === undefined);
  }

  async #isOwnFilter(filter: string | undefined): Promise<boolean> {
    const own = this.#options.filter;
    if (filter === undefined || own === undefined) return false;
    return (await checkedFilter(own)) === (await checkedFilter(filter).catch(() => undefined));
  }

  #resolve({ uri }: ListedBundle, { base, isLocal }: Place): Promise<string | undefined> {
    return this.#attempt(uri, async () => {
      if (!isLocal || isWeb(uri)) return webUri(uri, isLocal ? undefined : base);
      return /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(uri) ? uri : base!.replace(/[^/]*$/, "") + uri;
    });
  }

  /** Gives a list, or whether the bundle could be unbundled yet. */
  async #take(uri: string): Promise<BundleList | boolean> {
    const found = await readBundleOrList(download(this.#options.read, uri, this.#options.remote));
    if ("bundles" in found) return found;
    try {
      const { header } = found;
      if (header.filter !== undefined && !(await this.#isOwnFilter(header.filter)))
        throw new GitError("unsupported", `it was made with the filter ${quote(header.filter)}`);
      if (!(await this.#isReady(header))) {
        this.#waiting.set(uri, { ...header, refs: [] });
        return false;
      }
      await this.#unbundle(found);
      this.#loaded.add(uri);
      return true;
    } finally {
      await found.close();
    }
  }

  async #takeWaiting(): Promise<void> {
    // Each is asked for once more at most, whatever it has turned into by then.
    const retried = new Set<string>();
    for (let before = -1; before < retried.size; ) {
      before = retried.size;
      for (const [uri, header] of [...this.#waiting].reverse()) {
        if (retried.has(uri) || !(await this.#isReady(header))) continue;
        retried.add(uri);
        this.#waiting.delete(uri);
        await this.#attempt(uri, () => this.#take(uri));
      }
    }
  }

  async #isReady(header: BundleHeader): Promise<boolean> {
    try {
      await checkPrerequisites(header, this.#store.objects);
      return true;
    } catch (error) {
      if (isGitError(error, "missing-object")) return false;
      throw error;
    }
  }

  /** It is a fetch, so that a bundle gets every check that a server's pack does. */
  async #unbundle({ header, pack }: OpenedBundle): Promise<void> {
    const { remote, depth, deepen, shallowSince, shallowExclude, unshallow, filter, ...options } =
      this.#options;
    const source: FetchSource = {
      url: remote,
      hash: header.hash,
      listRefs: async () => [...header.refs],
      download: (_, target) => target.writePack(pack, NOT_SHALLOW),
      close: async () => {},
    };
    const ids = header.refs.map(({ id }) => id);
    await fetchPack(source, this.#store, ids, {
      ...options,
      filter: header.filter,
      arrived: [...(options.arrived ?? []), ...this.tips],
      offered: [],
    });
    for (const { name, id } of header.refs) {
      this.tips.add(id);
      if (name.startsWith("refs/") && isFullRefName(name)) this.refs.set(name.replace("/", "/bundles/"), id);
    }
  }

  async #attempt<Result>(uri: string, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!isGitError(error) || error.code === "aborted") throw error;
      const reason = error.message.replace(`cannot read ${showUri(uri)}: `, "");
      this.#options.onWarning?.(`failed to download bundle from URI ${showUri(uri)}: ${reason}`);
      return undefined;
    }
  }
}
