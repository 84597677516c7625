/** A seeded source of choices. The same seed always gives the same ones. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed | 0;
  }

  /** A whole number from 0 up to, but not including, `bound`. */
  below(bound: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * bound);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  seed(): number {
    return this.below(2 ** 32);
  }

  /** A number near `value`, or at one of the edges where code tends to break. */
  near(value: number): number {
    return this.pick([
      0,
      1,
      Math.max(value - 1, 0),
      value + 1,
      value * 2,
      127,
      128,
      0xffff,
      0x1_0000,
      2 ** 31 - 1,
      2 ** 31,
      2 ** 32 - 1,
      2 ** 32,
      2 ** 53 - 1,
    ]);
  }

  /** Drops, repeats or swaps an item, or cuts the list short. */
  rearrange<Item>(items: readonly Item[]): Item[] {
    const [at, other] = [this.below(items.length), this.below(items.length)];
    if (items.length === 0) return [];
    return this.pick([
      () => items.toSpliced(at, 1),
      () => items.toSpliced(other, 0, items[at]!),
      () => items.with(at, items[other]!).with(other, items[at]!),
      () => items.slice(0, at),
    ])();
  }
}
