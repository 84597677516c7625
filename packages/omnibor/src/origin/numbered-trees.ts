import { IdSet, idLength } from "@packwire/oid";
import { type ObjectReader, requireObject } from "@packwire/store";

const ARENA_SIZE = 2 ** 21;

/** Reads trees by their numbers in `ids`. It keeps the latest, since each is soon compared with its next version. */
export class NumberedTrees {
  readonly ids: IdSet;
  readonly #objects: ObjectReader;
  readonly #kept = new Map<number, Uint8Array>();
  /** The two take turns, so a tree stays good while one more is read. */
  #arena = new Uint8Array(0);
  #resting = new Uint8Array(0);
  #used = 0;

  constructor(objects: ObjectReader) {
    this.ids = new IdSet(objects.hash);
    this.#objects = objects;
  }

  /** `read` with no waiting. Undefined says only that `read` has to be asked. */
  peek(tree: number): Uint8Array | undefined {
    const kept = this.#kept.get(tree);
    if (kept) return kept;
    const { atHand, hash } = this.#objects;
    const lent = atHand?.read(this.ids.bytes, tree * idLength(hash));
    if (lent?.type !== "tree") return undefined;
    const content = this.#reserve(lent.content.length);
    content.set(lent.content);
    this.#kept.set(tree, content);
    return content;
  }

  async read(tree: number): Promise<Uint8Array> {
    return (await requireObject(this.#objects, this.ids.at(tree)!, "tree")).content;
  }

  #reserve(length: number): Uint8Array {
    if (this.#used + length > this.#arena.length) {
      const next = this.#resting;
      this.#resting = this.#arena;
      this.#arena = next.length >= length ? next : new Uint8Array(Math.max(length, ARENA_SIZE));
      this.#used = 0;
      this.#kept.clear();
    }
    this.#used += length;
    return this.#arena.subarray(this.#used - length, this.#used);
  }
}
