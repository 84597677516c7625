import { quote } from "@packwire/bytes";
import type { Store } from "@packwire/store";
import type { WantedRef } from "../fetch/selection.ts";
import { currentBranch } from "./defaults.ts";
import type { Remote } from "./remote.ts";

export interface Upstream {
  readonly branch: string;
  readonly merge: string;
}

/** Makes each branch follow a ref of the remote's. */
export async function recordUpstreams(
  store: Store,
  remote: Remote,
  upstreams: readonly Upstream[],
): Promise<void> {
  if (upstreams.length === 0) return;
  const rebases = /^(?:always|remote)$/.test((await store.readConfig()).get("branch.autoSetupRebase") ?? "");
  await store.editConfig((file) => {
    for (const { branch, merge } of upstreams) {
      file
        .replaceAll(`branch.${branch}.remote`, remote.name ?? remote.urls[0])
        .replaceAll(`branch.${branch}.merge`, merge);
      if (rebases) file.replaceAll(`branch.${branch}.rebase`, "true");
    }
  });
}

/** Makes the current branch follow the one branch that was fetched to no destination. Returns why not, if it cannot. */
export async function followFetched(
  store: Store,
  remote: Remote,
  fetched: readonly WantedRef[],
): Promise<string | undefined> {
  const [merge, rival] = fetched.flatMap(({ source, destination }) => (destination ? [] : source));
  const branch = await currentBranch(store);
  if (rival) return "multiple branches detected, incompatible with --set-upstream";
  if (!merge) return "no source branch found: name exactly one with --set-upstream";
  if (branch === undefined)
    return `could not set upstream of HEAD to ${quote(merge)} when it does not point to any branch`;
  if (merge !== "HEAD" && !merge.startsWith("refs/heads/"))
    return `not setting upstream to ${quote(merge)}, which is not a branch`;
  await recordUpstreams(store, remote, [{ branch, merge }]);
  return undefined;
}
