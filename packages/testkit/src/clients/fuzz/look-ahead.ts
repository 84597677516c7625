/** Works on the coming items of a sequence, a few at a time, and hands them out in order. One slow item holds up no other. */
export class LookAhead<Item, Result> {
  readonly #items: Iterator<Item, never>;
  readonly #work: (item: Item) => Promise<Result>;
  readonly #coming: { item: Item; result: Promise<Result> }[] = [];
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(items: Iterator<Item, never>, work: (item: Item) => Promise<Result>, width: number) {
    this.#items = items;
    this.#work = work;
    this.#free = width;
  }

  /** The next item, with `depth` in all under way or waiting their turn. */
  take(depth: number): { item: Item; result: Promise<Result> } {
    while (this.#coming.length < depth) {
      const item = this.#items.next().value;
      const result = this.#inTurn(item);
      result.catch(() => {});
      this.#coming.push({ item, result });
    }
    return this.#coming.shift()!;
  }

  /** Waits for the items that were never taken. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.#coming.map(({ result }) => result));
  }

  async #inTurn(item: Item): Promise<Result> {
    if (this.#free-- <= 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await this.#work(item);
    } finally {
      this.#free++;
      this.#waiting.shift()?.();
    }
  }
}
