import { GitError } from "@packwire/bytes";
import { findUnreachable, History, type ObjectFilter, parseFilter } from "@packwire/graph";
import type { ObjectId } from "@packwire/oid";
import type { Ref, Store } from "@packwire/store";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import type { Settings } from "../settings.ts";

/** Those of `ids` that the client may not have, by the policy. One that does not exist is refused in the same words. */
export async function findForbidden(
  call: Call,
  store: Store,
  visible: readonly Ref[],
  ids: readonly ObjectId[],
  policy: Settings["wants"] = call.settings.wants,
): Promise<ObjectId[]> {
  const { settings, channel } = call;
  const tipsOf = (refs: readonly Ref[]): Set<ObjectId> =>
    new Set(refs.flatMap(({ id, peeled }) => (peeled ? [id, peeled] : id)));
  let tips = tipsOf(visible);
  if (ids.every((id) => tips.has(id))) return [];
  if (policy === "any") {
    const missing: ObjectId[] = [];
    for (const id of ids) if (!(await store.objects.has(id))) missing.push(id);
    return missing;
  }
  if (settings.hiddenTips) tips = tipsOf(await new RefView(call, store).list({ withHidden: true }));
  if (policy === "tips") return ids.filter((id) => !tips.has(id));
  return findUnreachable(await History.of(store), [...tips], ids, channel);
}

export async function checkWants(
  call: Call,
  store: Store,
  visible: readonly Ref[],
  wants: readonly ObjectId[],
): Promise<void> {
  const [refused] = await findForbidden(call, store, visible, wants);
  if (refused) throw new GitError("protocol", `upload-pack: not our ref ${refused}`);
}

/** Reads a filter, and holds it to the `uploadpackfilter.*` settings. */
export function checkFilter(
  { settings: { allowFilter, config } }: Call,
  text: string | undefined,
): ObjectFilter | undefined {
  if (text === undefined) return undefined;
  if (!allowFilter) throw new GitError("protocol", "filtering is not allowed here");
  const filter = parseFilter(text);
  const kinds = Object.entries({
    combine: text.startsWith("combine:"),
    "blob:none": filter.blobLimit === 0,
    "blob:limit": filter.blobLimit,
    tree: filter.treeDepth !== undefined,
    "object:type": filter.types,
  });
  for (const [kind, used] of kinds) {
    const allowed =
      config.getBoolean(`uploadpackfilter.${kind}.allow`) ??
      config.getBoolean("uploadpackfilter.allow") ??
      true;
    if (used && !allowed) throw new GitError("protocol", `filter '${kind}' not supported`);
  }
  const deepest = config.getInteger("uploadpackfilter.tree.maxDepth") ?? Infinity;
  if ((filter.treeDepth ?? 0) > deepest)
    throw new GitError("protocol", `tree filter allows max depth ${deepest}, but got ${filter.treeDepth}`);
  return filter;
}
