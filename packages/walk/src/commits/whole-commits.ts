import { type Commit, decodeCommit } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import { History, type HistorySource } from "./history.ts";
import { type WalkCommitsOptions, walkCommits } from "./log.ts";

/** `walkCommits`, with all of each commit. */
export async function* walkWholeCommits(
  source: HistorySource,
  options: WalkCommitsOptions,
): AsyncIterable<Commit & { id: ObjectId }> {
  const { objects } = source;
  const contents = new Map<ObjectId, Uint8Array>();
  // Where each commit is shown soon after it is met, it is read once for both. Otherwise a commit graph saves more.
  const showsAll = options.paths === undefined && !options.exclude?.length && !options.order;
  const history = new History(objects, await source.readShallow(), {
    grafts: await source.readGrafts?.(),
    onRead: showsAll ? (id, content) => contents.set(id, content) : undefined,
  });
  for await (const { id } of walkCommits(history, options)) {
    const content = contents.get(id) ?? (await requireObject(objects, id, "commit")).content;
    contents.delete(id);
    yield { id, ...decodeCommit(content, objects.hash) };
  }
}
