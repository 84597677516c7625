import type { HashAlgorithm } from "./algorithm.ts";
import type { ObjectId } from "./id.ts";
import { IdSet } from "./id-set.ts";

/** A map whose keys are kept as compactly as an `IdSet`'s members, and iterate in the same order. */
export class IdMap<Value> implements Iterable<[ObjectId, Value]> {
  readonly #keys: IdSet;
  readonly #values: Value[] = [];

  constructor(hash: HashAlgorithm, entries: Iterable<readonly [ObjectId, Value]> = []) {
    this.#keys = new IdSet(hash);
    for (const [id, value] of entries) this.set(id, value);
  }

  get size(): number {
    return this.#keys.size;
  }

  has(id: ObjectId): boolean {
    return this.#keys.has(id);
  }

  get(id: ObjectId): Value | undefined {
    const index = this.#keys.indexOf(id);
    return index < 0 ? undefined : this.#values[index];
  }

  set(id: ObjectId, value: Value): this {
    this.#values[this.#keys.add(id)] = value;
    return this;
  }

  delete(id: ObjectId): boolean {
    const index = this.#keys.indexOf(id);
    if (index < 0) return false;
    this.#keys.delete(id);
    const last = this.#values.pop() as Value;
    if (index < this.#values.length) this.#values[index] = last;
    return true;
  }

  keys(): Iterable<ObjectId> {
    return { [Symbol.iterator]: () => this.#keys[Symbol.iterator]() };
  }

  values(): Iterable<Value> {
    return this.#values.values();
  }

  *[Symbol.iterator](): Iterator<[ObjectId, Value]> {
    for (const [index, value] of this.#values.entries()) yield [this.#keys.at(index)!, value];
  }
}
