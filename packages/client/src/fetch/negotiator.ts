import type { ObjectId } from "@packwire/oid";
import type { History } from "@packwire/walk";
import { CommitWalk } from "@packwire/walk/internal";

const FIRST_BATCH = 16;
/** Once something is common, this many more haves that are not end the search. */
const MOST_IN_VAIN = 256;

/** Offers the server this side's commits from the newest down, passing over what a common one reaches. */
export class Negotiator {
  /** What the server has acknowledged. A stateless one has to be told again with each request. */
  readonly common: ObjectId[] = [];
  readonly #history: History;
  readonly #walk: CommitWalk;
  readonly #acknowledged = new Set<ObjectId>();
  /** Offered in the first batch, and so passed over by the walk. */
  readonly #first = new Set<ObjectId>();
  #started = false;
  #batchSize = FIRST_BATCH;
  #inVain = 0;

  private constructor(history: History) {
    this.#history = history;
    this.#walk = new CommitWalk(history, () => {});
  }

  /** `shared` are complete here and advertised by the server: they are offered, but nothing below them is. */
  static async start(
    history: History,
    tips: readonly ObjectId[],
    shared: readonly ObjectId[],
    first: readonly ObjectId[] = [],
  ): Promise<Negotiator> {
    const negotiator = new Negotiator(history);
    for (const id of new Set([...tips, ...shared])) {
      const commit = await history.peel(id);
      if (commit) negotiator.#walk.add(commit);
    }
    for (const id of first) {
      const commit = await history.peel(id);
      if (commit) negotiator.#first.add(commit.id);
    }
    for (const id of shared) {
      for (const parent of (await history.peel(id))?.parents ?? []) await negotiator.#mark(parent);
    }
    return negotiator;
  }

  /** The next haves, each batch twice as many as the last up to `most`. None when it is time to say `done`. */
  async nextBatch(most: number): Promise<ObjectId[]> {
    const haves = this.#started ? [] : [...this.#first];
    this.#started = true;
    if (this.common.length > 0 && this.#inVain >= MOST_IN_VAIN) return haves;
    while (haves.length < this.#batchSize && !this.#walk.settled) {
      const { id } = (await this.#walk.next())!;
      if (!this.#walk.isMarked(id) && !this.#first.has(id)) haves.push(id);
    }
    this.#batchSize = Math.min(this.#batchSize * 2, most);
    this.#inVain += haves.length;
    return haves;
  }

  async acknowledge(id: ObjectId): Promise<void> {
    if (this.#acknowledged.has(id)) return;
    this.#acknowledged.add(id);
    this.#inVain = 0;
    // One below another common commit tells the server nothing more.
    if (!this.#walk.isMarked(id)) this.common.push(id);
    await this.#mark(id);
  }

  async #mark(id: ObjectId): Promise<void> {
    const commit = await this.#history.find(id);
    if (commit) this.#walk.mark(commit);
  }
}
