import type { Config } from "@packwire/config";
import { encodeCommitGraph } from "@packwire/pack-index";
import type { Store } from "@packwire/store";
import { listTips } from "@packwire/store/internal";
import { type CommitNode, History, walkCommits } from "@packwire/walk";

export const wantsCommitGraph = (config: Config): boolean =>
  (config.getBoolean("gc.writeCommitGraph") ?? true) && (config.getBoolean("core.commitGraph") ?? true);

/** Of all that the refs reach. There is none for a shallow or grafted repository, whose commits would seem to have other parents. */
export async function buildCommitGraph(
  store: Store,
  signal: AbortSignal | undefined,
): Promise<Uint8Array | undefined> {
  if ((await History.of(store)).isCut) return undefined;
  const commits: CommitNode[] = [];
  // Asking for each commit's content keeps a mistake in the old graph out of the new.
  const history = new History(store.objects, [], { onRead: () => {} });
  for await (const commit of walkCommits(history, { include: await listTips(store), signal }))
    commits.push(commit);
  return commits.length > 0 ? encodeCommitGraph(commits, store.hash) : undefined;
}
