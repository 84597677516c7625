import { encodeText, LruCache } from "@packwire/bytes";
import { digest, idFromBytes, type ObjectId } from "@packwire/oid";
import type { Selection } from "@packwire/packfile/internal";
import type { Store } from "@packwire/store";
import { History, type SelectOptions } from "@packwire/walk";
import { selectToSend } from "@packwire/walk/internal";

const CACHE_SIZE = 64 * 2 ** 20;
const BYTES_PER_OBJECT = 64;
/** A small selection, or one from a bitmap, is quicker to make than to remember. */
const FEWEST_OBJECTS = 1000;

/** What was chosen for recent packs. Objects never change, so the same question always has the same answer. */
export class Selections {
  readonly #cache = new LruCache<string, Selection>(CACHE_SIZE);
  readonly #stores = new WeakMap<Store, number>();
  #storeCount = 0;

  /** The caller has checked that the client may have `options.include`. */
  async select(store: Store, roots: readonly ObjectId[], options: SelectOptions): Promise<Selection> {
    const { include, exclude = [], tags = [], thin, filter, excludeTips } = options;
    if (!this.#stores.has(store)) this.#stores.set(store, this.#storeCount++);
    const lists = [include, exclude, roots, tags.map(({ id }) => id)].map((ids) => [...new Set(ids)].sort());
    const key = idFromBytes(
      digest(
        encodeText(JSON.stringify([this.#stores.get(store), lists, thin, filter, excludeTips])),
        "sha256",
      ),
    );
    const selection =
      this.#cache.get(key) ?? (await selectToSend(new History(store.objects, roots), options));
    const count = selection.contents.ids.size + selection.contents.known.size;
    if (count >= FEWEST_OBJECTS && !selection.stored)
      this.#cache.set(key, selection, count * BYTES_PER_OBJECT);
    return selection;
  }
}
