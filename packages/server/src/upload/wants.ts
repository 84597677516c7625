import { GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Ref, Store } from "@packwire/store";
import { findUnreachable, History } from "@packwire/walk";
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
