import type { ObjectId } from "@packwire/oid";
import type { ObjectReader } from "@packwire/store";
import { type CommitNode, History, type HistorySource } from "@packwire/walk";

/** Among all stores. Each takes about 400 bytes. */
const MOST_REMEMBERED = 50_000;

let remembered = new WeakMap<ObjectReader, Map<ObjectId, CommitNode>>();
let count = 0;

/** A history that shares the commits it has read with later ones of the same store. */
class WarmHistory extends History {
  override peek(id: ObjectId): CommitNode | undefined {
    return remembered.get(this.objects)?.get(id) ?? this.#remember(super.peek(id));
  }

  override async find(id: ObjectId): Promise<CommitNode | undefined> {
    return this.peek(id) ?? this.#remember(await super.find(id));
  }

  #remember(commit: CommitNode | undefined): CommitNode | undefined {
    if (!commit) return undefined;
    if (++count > MOST_REMEMBERED) [remembered, count] = [new WeakMap(), 1];
    if (!remembered.has(this.objects)) remembered.set(this.objects, new Map());
    remembered.get(this.objects)!.set(commit.id, commit);
    return commit;
  }
}

/**
 * `History.of` for searches that a server makes again and again from the same few tips, where reading commits is much of
 * the work. Parents that are cut or grafted may be different the next time, so such a history shares nothing.
 */
export async function warmHistoryOf(source: HistorySource): Promise<History> {
  const history = await History.of(source);
  return history.isCut ? history : new WarmHistory(source.objects);
}
