const MOST_KEYS = 10_000;
const HALF_LIFE_MS = 5 * 60_000;
const FIRST_DELAY_MS = 250;

/** Makes a key the newest of a map, and forgets the oldest if there are too many. */
export function remember<Value>(map: Map<string, Value>, key: string, value: Value): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > MOST_KEYS) map.delete(map.keys().next().value!);
}

/** Recent failures by key, and how long they make the next attempt wait. They fade with time, and not with success. */
export class FailureCounts {
  readonly #records = new Map<string, { count: number; time: number }>();
  readonly #free: number;
  readonly #longestDelay: number;

  /** After `free` failures the delay doubles with each, up to `longestDelay` milliseconds. */
  constructor(free: number, longestDelay: number) {
    this.#free = free;
    this.#longestDelay = longestDelay;
  }

  countOf(key: string): number {
    const record = this.#records.get(key);
    return record ? record.count * 0.5 ** ((performance.now() - record.time) / HALF_LIFE_MS) : 0;
  }

  isSlowed(key: string): boolean {
    return this.countOf(key) > this.#free;
  }

  /** When the next attempt may start, by `performance.now`. */
  nextTurn(key: string): number {
    if (!this.isSlowed(key)) return 0;
    const { count, time } = this.#records.get(key)!;
    return time + Math.min(FIRST_DELAY_MS * 2 ** (count - this.#free - 1), this.#longestDelay);
  }

  add(key: string): void {
    remember(this.#records, key, { count: this.countOf(key) + 1, time: performance.now() });
  }
}
