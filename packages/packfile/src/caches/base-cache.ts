import type { RawObject } from "@packwire/object";
import type { ObjectType } from "@packwire/oid";

/** One pack's cached objects, by offset. Each is valid until the next `reserve`, unless its segment is pinned. */
export type Shelf = Map<number, CachedObject>;

interface Segment {
  readonly buffer: ArrayBuffer;
  /** For each object that was put in it: its shelf, and its offset. */
  readonly shelves: Shelf[];
  readonly offsets: number[];
  /** How many of those are still there. */
  live: number;
  used: number;
  /** How many reads are using an object in it. */
  pins: number;
}

export interface CachedObject extends RawObject {
  readonly segment: Segment;
}

const LARGEST_SEGMENT = 2 * 2 ** 20;
/** Counted for each entry, so that a flood of tiny objects is bounded too. */
const ENTRY_OVERHEAD = 200;

/**
 * Built objects, kept in segments of which the oldest is written over when the cache is full. Memory that is fresh
 * from the system costs a page fault for each 4 KiB, which is more than building what goes into it.
 */
export class BaseCache {
  readonly #segments: Segment[] = [];
  readonly #capacity: number;
  readonly #segmentSize: number;
  #bytes = 0;
  #count = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#segmentSize = Math.min(LARGEST_SEGMENT, capacity >> 3);
  }

  get size(): number {
    return this.#bytes + this.#count * ENTRY_OVERHEAD;
  }

  /** Room for an object, with arbitrary content. Fill it, and then `add` it. */
  reserve(type: ObjectType, size: number): CachedObject {
    let segment = this.#segments.at(-1);
    if (
      !segment ||
      segment.used + size > segment.buffer.byteLength ||
      this.size + ENTRY_OVERHEAD > this.#capacity
    )
      segment = this.#nextSegment(size);
    const content = new Uint8Array(segment.buffer, segment.used, size);
    segment.used = Math.min(segment.used + ((size + 7) & ~7), segment.buffer.byteLength);
    return { type, content, segment };
  }

  add(shelf: Shelf, offset: number, object: CachedObject): void {
    const { segment } = object;
    if (segment !== this.#segments.at(-1) || shelf.has(offset)) return;
    segment.shelves.push(shelf);
    segment.offsets.push(offset);
    segment.live++;
    this.#count++;
    shelf.set(offset, object);
  }

  /** Frees a closed pack's room, to be used before any fresh memory. */
  clear(shelf: Shelf): void {
    for (const { segment } of shelf.values()) segment.live--;
    this.#count -= shelf.size;
    shelf.clear();
  }

  #nextSegment(size: number): Segment {
    const length = Math.max(size, this.#segmentSize);
    const segments = this.#segments;
    // An object that is larger than the whole cache is not kept.
    const fits = length + ENTRY_OVERHEAD <= this.#capacity;
    let buffer: ArrayBuffer | undefined;
    while (fits && segments.length > 0) {
      const empty = buffer ? -1 : segments.findIndex(({ live }) => live === 0);
      if (empty < 0 && this.size + length + ENTRY_OVERHEAD <= this.#capacity) break;
      const old = segments.splice(Math.max(empty, 0), 1)[0]!;
      for (const [index, shelf] of old.shelves.entries()) {
        const offset = old.offsets[index]!;
        if (shelf.get(offset)?.segment === old) shelf.delete(offset);
      }
      this.#count -= old.live;
      this.#bytes -= old.buffer.byteLength;
      if (old.pins === 0 && old.buffer.byteLength === length) buffer = old.buffer;
    }
    const segment = {
      buffer: buffer ?? new ArrayBuffer(length),
      shelves: [],
      offsets: [],
      live: 0,
      used: 0,
      pins: 0,
    };
    if (fits) this.#bytes += length;
    if (fits) segments.push(segment);
    return segment;
  }
}
