import { finishInTurns } from "@packwire/bytes";
import type { Config } from "@packwire/config";
import type { ObjectId } from "@packwire/oid";
import { type ChangedPathsVersion, type CommitGraph, encodeChangedPaths } from "@packwire/pack-index";
import { encodingCommitGraph } from "@packwire/pack-index/internal";
import type { Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { type CommitNode, History, walkChanges, walkCommits } from "@packwire/walk";

export const wantsCommitGraph = (config: Config): boolean =>
  (config.getBoolean("gc.writeCommitGraph") ?? true) && (config.getBoolean("core.commitGraph") ?? true);

export interface CommitGraphOptions {
  /** Whether to write Bloom filters of the paths that each commit changes. Default: `commitGraph.changedPaths`, or as the old graph has it. */
  changedPaths?: boolean;
  signal?: AbortSignal;
}

/** One more than a filter holds. */
const ENOUGH_CHANGES = 513;

async function listChanges(
  history: History,
  commit: CommitNode,
  signal: AbortSignal | undefined,
): Promise<string[]> {
  const parent = commit.parents[0] && (await history.get(commit.parents[0]));
  const paths: string[] = [];
  for await (const { path } of walkChanges(history.objects, parent?.tree, commit.tree, { signal }))
    if (paths.push(path) === ENOUGH_CHANGES) break;
  return paths;
}

/** Undefined if no filters are to be written. */
function chooseVersion(
  config: Config,
  old: CommitGraph | undefined,
  isAsked: boolean | undefined,
): ChangedPathsVersion | undefined {
  const had = old?.changedPathsVersion;
  if (!(isAsked ?? (config.getBoolean("commitGraph.changedPaths") || had))) return undefined;
  const version = config.getInteger("commitGraph.changedPathsVersion");
  return version === 1 || version === 2 ? version : (had ?? 1);
}

/** Of all that the refs reach. There is none for a shallow or grafted repository, whose commits would seem to have other parents. */
export async function buildCommitGraph(
  store: Store,
  { changedPaths, signal }: CommitGraphOptions,
): Promise<Uint8Array | undefined> {
  if ((await History.of(store)).isCut) return undefined;
  const commits: CommitNode[] = [];
  // Asking for each commit's content keeps a mistake in the old graph out of the new.
  const history = new History(store.objects, [], { onRead: () => {} });
  for await (const commit of walkCommits(history, { include: await listTips(store), signal }))
    commits.push(commit);
  if (commits.length === 0) return undefined;

  const [config, old] = [await store.readConfig(), await store.objects.commitGraph?.()];
  const version = chooseVersion(config, old, changedPaths);
  if (!version) return finishInTurns(encodingCommitGraph(commits, store.hash), signal);
  const filters = new Map<ObjectId, Uint8Array>();
  let left = config.getInteger("commitGraph.maxNewFilters") ?? -1;
  for (const commit of commits) {
    let filter = old?.changedPaths(commit.id, version);
    if (!filter && left !== 0) {
      filter = encodeChangedPaths(await listChanges(history, commit, signal), version);
      left--;
    }
    if (filter) filters.set(commit.id, filter);
  }
  return finishInTurns(encodingCommitGraph(commits, store.hash, { version, filters }), signal);
}
