/** Counted for each entry, so that a flood of tiny values is bounded too. */
const ENTRY_OVERHEAD = 200;

interface Entry<Key, Value> {
  readonly key: Key;
  readonly value: Value;
  readonly size: number;
  older: Entry<Key, Value> | undefined;
  newer: Entry<Key, Value> | undefined;
}

/** A cache bounded in bytes, which drops the least recently used entries first. */
export class LruCache<Key, Value> {
  readonly #entries = new Map<Key, Entry<Key, Value>>();
  readonly #capacity: number;
  #oldest: Entry<Key, Value> | undefined;
  #newest: Entry<Key, Value> | undefined;
  #size = 0;

  /** `capacity` is in bytes. Each entry counts for a little more than its value. */
  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** The bytes now held. */
  get size(): number {
    return this.#size;
  }

  get(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry && entry !== this.#newest) {
      this.#unlink(entry);
      this.#append(entry);
    }
    return entry?.value;
  }

  /** A value larger than the whole cache is not kept. */
  set(key: Key, value: Value, byteLength: number): void {
    this.delete(key);
    const size = byteLength + ENTRY_OVERHEAD;
    if (size > this.#capacity) return;
    while (this.#size + size > this.#capacity) this.#remove(this.#oldest!);
    const entry = { key, value, size, older: undefined, newer: undefined };
    this.#entries.set(key, entry);
    this.#size += size;
    this.#append(entry);
  }

  delete(key: Key): void {
    const entry = this.#entries.get(key);
    if (entry) this.#remove(entry);
  }

  #remove(entry: Entry<Key, Value>): void {
    this.#unlink(entry);
    this.#entries.delete(entry.key);
    this.#size -= entry.size;
  }

  #unlink({ older, newer }: Entry<Key, Value>): void {
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
  }

  #append(entry: Entry<Key, Value>): void {
    entry.older = this.#newest;
    entry.newer = undefined;
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
  }
}
