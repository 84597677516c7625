import type { ObjectId } from "@packwire/oid";

/** The values of refs, a batch at a time, with the likeliest to matter first. They are read only as far as needed. */
export type TipBatches = AsyncIterable<readonly ObjectId[]>;

/** A walk starts from this many tips, and takes a few more with each step, so reading them costs what the walk does. */
export const FIRST_TIPS = 16;
export const TIPS_PER_STEP = 4;

/** Hands out tips a few at a time. Batches are dropped as they are used, and `close` ends their source. */
export class TipSupply {
  readonly #batches: AsyncIterator<readonly ObjectId[]>;
  #batch: readonly ObjectId[] = [];
  #position = 0;

  constructor(batches: TipBatches) {
    this.#batches = batches[Symbol.asyncIterator]();
  }

  /** At most `count`, from one batch. None once all have been taken. */
  async take(count: number): Promise<readonly ObjectId[]> {
    while (this.#position >= this.#batch.length) {
      const next = await this.#batches.next();
      if (next.done) return [];
      [this.#batch, this.#position] = [next.value, 0];
    }
    this.#position += count;
    return this.#batch.slice(this.#position - count, this.#position);
  }

  async close(): Promise<void> {
    await this.#batches.return?.();
  }
}
