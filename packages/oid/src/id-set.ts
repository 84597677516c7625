import { GitError, quote } from "@packwire/bytes";
import { type HashAlgorithm, idLength } from "./algorithm.ts";
import { checkRoom, type ObjectId, readId, writeId } from "./id.ts";

/**
 * A set of ids kept raw in typed arrays, at 31 to 51 bytes for each SHA-1 id. Members are numbered from 0 in
 * the order they were added, so facts about them can live in parallel arrays.
 */
export class IdSet implements Iterable<ObjectId> {
  readonly hash: HashAlgorithm;
  readonly #length: number;
  /** Ids inside a tree are whatever its author typed, so slots must not be predictable from them. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  readonly #scratch: Uint8Array;
  #ids: Uint8Array;
  /** Open addressing with linear probing. A slot is a pair: a member's number plus one, or 0; and its hash. */
  #slots = new Int32Array(64);
  #size = 0;

  constructor(hash: HashAlgorithm, ids: Iterable<ObjectId> = []) {
    this.hash = hash;
    this.#length = idLength(hash);
    this.#scratch = new Uint8Array(this.#length);
    this.#ids = new Uint8Array(16 * this.#length);
    for (const id of ids) this.add(id);
  }

  get size(): number {
    return this.#size;
  }

  /** The raw ids end to end, in order of their numbers. Valid until the set changes. */
  get bytes(): Uint8Array {
    return this.#ids.subarray(0, this.#size * this.#length);
  }

  has(id: ObjectId): boolean {
    return this.indexOf(id) >= 0;
  }

  /** The member's number, or -1. */
  indexOf(id: ObjectId): number {
    return id.length === this.#length * 2 ? this.indexAt(this.#raw(id), 0) : -1;
  }

  /** `indexOf` for the raw id at `offset`. */
  indexAt(bytes: Uint8Array, offset: number): number {
    checkRoom(bytes, offset, this.#length);
    return this.#slots[this.#find(bytes, offset, this.#hashAt(bytes, offset))]! - 1;
  }

  /** Adds an id unless it is there, and returns its number. */
  add(id: ObjectId): number {
    return this.addAt(this.#raw(id), 0);
  }

  /** `add` for the raw id at `offset`. */
  addAt(bytes: Uint8Array, offset: number): number {
    const length = this.#length;
    checkRoom(bytes, offset, length);
    const hash = this.#hashAt(bytes, offset);
    const slot = this.#find(bytes, offset, hash);
    if (this.#slots[slot] !== 0) return this.#slots[slot]! - 1;
    const start = this.#size * length;
    if (start === this.#ids.length) {
      const grown = new Uint8Array(Math.ceil(this.#size * 1.5) * length);
      grown.set(this.#ids);
      this.#ids = grown;
    }
    const ids = this.#ids;
    for (let i = 0; i < length; i++) ids[start + i] = bytes[offset + i]!;
    this.#slots[slot] = ++this.#size;
    this.#slots[slot + 1] = hash;
    if (this.#size * 8 > this.#slots.length * 3) this.#grow();
    return this.#size - 1;
  }

  /** Removes an id. The last member takes over its number. */
  delete(id: ObjectId): boolean {
    const index = this.indexOf(id);
    if (index < 0) return false;
    this.#vacate(this.#slotOf(index * this.#length));
    const last = --this.#size * this.#length;
    if (index < this.#size) {
      this.#slots[this.#slotOf(last)] = index + 1;
      this.#ids.copyWithin(index * this.#length, last, last + this.#length);
    }
    return true;
  }

  /** The member with this number. */
  at(index: number): ObjectId | undefined {
    return index >= 0 && index < this.#size ? readId(this.#ids, index * this.#length, this.hash) : undefined;
  }

  *[Symbol.iterator](): Iterator<ObjectId> {
    for (let index = 0; index < this.#size; index++) yield this.at(index)!;
  }

  #raw(id: ObjectId): Uint8Array {
    if (id.length !== this.#length * 2)
      throw new GitError("invalid-id", `${quote(id)} is not a ${this.hash} id`);
    writeId(id, this.#scratch, 0);
    return this.#scratch;
  }

  #hashAt(bytes: Uint8Array, offset: number): number {
    const seed = this.#seed;
    let mixed = seed;
    for (let at = offset, end = offset + this.#length; at < end; at += 4) {
      const word = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
      mixed = Math.imul(mixed ^ word, 0x9e3779b1);
      mixed = ((mixed ^ (mixed >>> 15)) + seed) | 0;
    }
    return mixed >> 1;
  }

  /** The slot that holds this id, or the empty one where it belongs. */
  #find(bytes: Uint8Array, offset: number, hash: number): number {
    const slots = this.#slots;
    const ids = this.#ids;
    const length = this.#length;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      if (slots[slot] === 0) return slot;
      if (slots[slot + 1] !== hash) continue;
      const start = (slots[slot]! - 1) * length;
      let same = 0;
      while (same < length && ids[start + same] === bytes[offset + same]) same++;
      if (same === length) return slot;
    }
  }

  #slotOf(start: number): number {
    return this.#find(this.#ids, start, this.#hashAt(this.#ids, start));
  }

  #place(member: number, hash: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    while (slots[slot] !== 0) slot = (slot + 2) & mask;
    slots[slot] = member;
    slots[slot + 1] = hash;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += 2)
      if (old[slot] !== 0) this.#place(old[slot]!, old[slot + 1]!);
  }

  /** Empties a slot, and places again the members whose probe may have passed over it. */
  #vacate(vacated: number): void {
    const slots = this.#slots;
    const mask = slots.length - 2;
    slots[vacated] = 0;
    for (let slot = (vacated + 2) & mask; slots[slot] !== 0; slot = (slot + 2) & mask) {
      const member = slots[slot]!;
      slots[slot] = 0;
      this.#place(member, slots[slot + 1]!);
    }
  }
}
