import { encodeText, LruCache } from "@packwire/bytes";
import { digest, idFromBytes, type ObjectId } from "@packwire/oid";
import type { PackContents } from "@packwire/packfile";
import type { Store } from "@packwire/store";
import { History, type SelectOptions, selectObjects } from "@packwire/walk";

const CACHE_SIZE = 64 * 2 ** 20;
const BYTES_PER_OBJECT = 64;
/** A small selection is quicker to make than to remember. */
const FEWEST_OBJECTS = 1000;

/** What was chosen for recent packs. Objects never change, so the same question always has the same answer. */
export class Selections {
  readonly #cache = new LruCache<string, PackContents>(CACHE_SIZE);
  readonly #stores = new WeakMap<Store, number>();
  #storeCount = 0;

  /** The caller has checked that the client may have `options.include`. */
  async select(store: Store, roots: readonly ObjectId[], options: SelectOptions): Promise<PackContents> {
    const { include, exclude = [], tags = [], thin, filter, excludeTips } = options;
    if (!this.#stores.has(store)) this.#stores.set(store, this.#storeCount++);
    const lists = [include, exclude, roots, tags.map(({ id }) => id)].map((ids) => [...new Set(ids)].sort());
    const key = idFromBytes(
      digest(
        encodeText(JSON.stringify([this.#stores.get(store), lists, thin, filter, excludeTips])),
        "sha256",
      ),
    );
    const contents =
      this.#cache.get(key) ?? (await selectObjects(new History(store.objects, roots), options));
    const count = contents.ids.size + contents.known.size;
    if (count >= FEWEST_OBJECTS) this.#cache.set(key, contents, count * BYTES_PER_OBJECT);
    return contents;
  }
}
