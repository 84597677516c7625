import { GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Trimming } from "@packwire/protocol";
import type { Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { checkedFilter, promisorRemotes } from "../remote/promisor.ts";
import { type DownloadRequest, type FetchSource, isDeepening } from "../source/source.ts";
import { Intake } from "./intake.ts";
import type { FetchPackHints, FetchPackOptions, TrimOptions } from "./pack-options.ts";

const INFINITE_DEPTH = 2 ** 31 - 1;

async function trimmingOf(options: TrimOptions, shallow: readonly ObjectId[]): Promise<Trimming> {
  const { depth, deepen, shallowSince, shallowExclude = [], unshallow, filter } = options;
  const invalid = (message: string): GitError => new GitError("invalid-argument", message);
  const counts = [depth, deepen, unshallow ? INFINITE_DEPTH : undefined].filter(
    (count) => count !== undefined,
  );
  const [count] = counts;
  if (counts.length + Number(shallowSince !== undefined || shallowExclude.length > 0) > 1) {
    throw invalid("give only one of depth, deepen, unshallow, and a limit by date or by ref");
  }
  if (count !== undefined && !(Number.isInteger(count) && count > 0))
    throw invalid(`depth ${count} is not a positive number`);
  if (shallowSince && !(shallowSince.getTime() >= 0)) throw invalid("shallowSince is not a valid date");
  if (unshallow && shallow.length === 0)
    throw invalid("unshallow on a complete repository does not make sense");
  // A history that is whole has no edge to count from.
  const isMoot = deepen !== undefined && shallow.length === 0;
  return {
    shallow,
    deepen: isMoot ? undefined : count && Math.min(count, INFINITE_DEPTH),
    deepenSince: shallowSince && Math.floor(shallowSince.getTime() / 1000),
    deepenNot: shallowExclude,
    filter: filter === undefined ? undefined : await checkedFilter(filter),
  };
}

/**
 * Brings `wants` and all that they reach into the store, or fails and leaves it as it was. No ref changes.
 * Returns the wants that are not complete because they rest on a shallow remote's roots, and `updateShallow` is off.
 */
export async function fetchPack(
  source: FetchSource,
  store: Store,
  wants: readonly ObjectId[],
  options: FetchPackOptions & FetchPackHints = {},
): Promise<ObjectId[]> {
  const { signal, refetch, keep, advertised = [] } = options;
  const shallow = await store.readShallow();
  const trimming = await trimmingOf(options, shallow);
  if (wants.length === 0) return [];
  if (source.hash !== store.hash) {
    throw new GitError(
      "unsupported",
      `the remote repository uses ${source.hash}, but this one uses ${store.hash}`,
    );
  }

  const tips = [...(await listTips(store)), ...(options.arrived ?? [])];
  const walks = refetch || tips.length === 0 ? undefined : await import("./deferred.ts");
  const history = walks && new walks.History(store.objects, shallow);
  const deepening = isDeepening(trimming);
  const complete =
    history && !deepening ? await walks.findComplete(history, wants, tips, signal) : new Set<ObjectId>();
  const needed = [...new Set(wants)].filter((id) => !complete.has(id));
  if (needed.length === 0) return [];

  const known = new Set([...tips, ...complete]);
  const promisor = options.promisor || trimming.filter !== undefined;
  const partial = promisor || promisorRemotes(await store.readConfig()).length > 0;
  const request: DownloadRequest = {
    ...trimming,
    wants: needed,
    deepenRelative: deepening && options.deepen !== undefined,
    includeTag: options.includeTag ?? false,
    // A partial clone may lack the bases that the server would count on.
    thinPack: !partial,
    negotiator:
      history &&
      (await walks.Negotiator.start(
        history,
        options.offered ?? [...known],
        advertised.filter((id) => known.has(id)),
        options.alwaysOffered,
      )),
    onMessage: options.onMessage,
    onWarning: options.onWarning,
  };
  const intake = new Intake(
    await store.objects.quarantine(),
    { wants: needed, tips, shallow, promisor, partial, deepening },
    options,
  );
  const release = (): Promise<void> => intake.objects.rollback();
  keep?.(release);
  try {
    if (options.externalPacks)
      await (await import("../uris/external-packs.ts")).downloadWithExternalPacks(
        source,
        request,
        intake,
        options,
      );
    else await source.download(request, intake);
    return await intake.accept(store, keep !== undefined);
  } finally {
    if (!keep) await release();
  }
}
