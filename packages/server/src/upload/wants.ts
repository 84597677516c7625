import { checkpoint, GitError } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import type { Ref, Store } from "@packwire/store";
import { findUnreachable, History } from "@packwire/walk";
import type { Call } from "../call.ts";
import { RefView } from "../ref-view.ts";
import type { Settings } from "../settings.ts";
import { guessNames } from "./recent-names.ts";

/** Every ref of the view, with the ones that clients mostly ask for first. */
async function* likeliestFirst(view: RefView): AsyncIterable<readonly Ref[]> {
  const usual = ["HEAD", "refs/heads/", "refs/tags/"];
  yield* view.scan({ prefixes: usual });
  yield* view.scan({ except: usual });
}

/** Those of `ids` that no ref of the view holds or peels to. The refs are read only until all are found. */
async function findNonTips(view: RefView, ids: readonly ObjectId[]): Promise<ObjectId[]> {
  const left = new Set(ids);
  function isLast(refs: readonly Ref[]): boolean {
    for (const { id, peeled } of refs) {
      left.delete(id);
      if (peeled) left.delete(peeled);
    }
    return left.size === 0;
  }
  if (!isLast(await view.find(guessNames(ids))))
    for await (const batch of likeliestFirst(view)) if (isLast(batch)) break;
  return ids.filter((id) => left.has(id));
}

/** Those of `ids` that the client may not have, by the policy. One that does not exist is refused in the same words. */
export async function findForbidden(
  call: Call,
  store: Store,
  visible: RefView,
  ids: readonly ObjectId[],
  policy: Settings["wants"] = call.settings.wants,
): Promise<ObjectId[]> {
  const { settings, channel } = call;
  if (policy === "any") {
    const missing: ObjectId[] = [];
    for (const id of ids) {
      if (!(await store.objects.has(id))) missing.push(id);
      await checkpoint(channel.signal);
    }
    return missing;
  }
  let left = await findNonTips(visible, ids);
  let view = visible;
  if (left.length > 0 && settings.hiddenTips && settings.hideRefs.length > 0) {
    view = new RefView(call, store, { withHidden: true });
    left = await findNonTips(view, left);
  }
  if (left.length === 0 || policy === "tips") return left;
  async function* tips(): AsyncIterable<ObjectId[]> {
    for await (const batch of likeliestFirst(view)) yield batch.map(({ id }) => id);
  }
  return findUnreachable(await History.of(store), tips(), left, channel);
}

export async function checkWants(
  call: Call,
  store: Store,
  visible: RefView,
  wants: readonly ObjectId[],
): Promise<void> {
  const [refused] = await findForbidden(call, store, visible, wants);
  if (refused) throw new GitError("protocol", `upload-pack: not our ref ${refused}`);
}
