import type { ObjectId } from "@packwire/oid";
import { prefixRanges } from "@packwire/refs/internal";
import type { Store } from "@packwire/store";
import { scanRefs } from "@packwire/store/internal";
import type { Call } from "../call.ts";
import type { RefChange } from "../options.ts";
import { RefView } from "../ref-view.ts";
import { listAlternateTips } from "./alternates.ts";

/** Beyond this many, a scan of the branches is quicker than reading each. */
const MOST_OWN_TIPS = 16;

/**
 * The value of every ref, hidden or not, with those that a push most likely builds on first. They are read from the
 * store: the old values that the client states prove nothing.
 */
export async function* scanTips(
  call: Call,
  store: Store,
  changes: readonly RefChange[],
): AsyncIterable<readonly ObjectId[]> {
  const view = new RefView(call, store);
  const moved = changes.filter(({ oldId, newId }) => oldId && newId).slice(0, MOST_OWN_TIPS);
  for (const names of [moved.map(({ name }) => name), ["HEAD"]]) {
    const values = await Promise.all(names.map((name) => store.refs.resolve(view.storedName(name))));
    yield values.flatMap(({ id }) => id ?? []);
  }
  const branches = [view.storedName("refs/heads/")];
  for (const ranges of [prefixRanges(branches), prefixRanges(["refs/"], branches)])
    for await (const batch of scanRefs(store.refs, ranges, call.channel)) yield batch.map(({ id }) => id);
  yield await listAlternateTips(call, store);
}
