import { LruCache } from "@packwire/bytes";

const CAPACITY = 48 * 2 ** 20;
/** Nothing counts for more, so that a repository with millions of refs is not read again for each lookup. */
const HEAVIEST = CAPACITY / 4;
/** Up to this size, what a store has read stays with it, and goes when it does. */
const SMALL = 256 * 2 ** 10;

const shared = /* @__PURE__ */ new LruCache<symbol, unknown>(CAPACITY);

/** What one store last read of its ref files. The large ones of all stores share one bound, and so may be forgotten. */
export class RefCache<Value> {
  readonly #key = Symbol();
  #small: Value | undefined;
  #isShared = false;

  get(): Value | undefined {
    return this.#isShared ? (shared.get(this.#key) as Value | undefined) : this.#small;
  }

  set(value: Value | undefined, size: number): void {
    if (size > SMALL) shared.set(this.#key, value, Math.min(size, HEAVIEST));
    else if (this.#isShared) shared.set(this.#key, undefined, 0);
    this.#isShared = size > SMALL;
    this.#small = this.#isShared ? undefined : value;
  }
}
