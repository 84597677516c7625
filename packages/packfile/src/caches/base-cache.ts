import type { RawObject } from "@packwire/object";
import type { ObjectType } from "@packwire/oid";

interface Segment {
  readonly buffer: ArrayBuffer;
  readonly keys: number[];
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
  readonly #objects = new Map<number, CachedObject>();
  readonly #segments: Segment[] = [];
  readonly #capacity: number;
  readonly #segmentSize: number;
  #bytes = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#segmentSize = Math.min(LARGEST_SEGMENT, capacity >> 3);
  }

  get size(): number {
    return this.#bytes + this.#objects.size * ENTRY_OVERHEAD;
  }

  /** The object is valid until the next `reserve`, unless its segment is pinned. */
  get(key: number): CachedObject | undefined {
    return this.#objects.get(key);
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

  add(key: number, object: CachedObject): void {
    if (object.segment !== this.#segments.at(-1)) return;
    object.segment.keys.push(key);
    this.#objects.set(key, object);
  }

  #nextSegment(size: number): Segment {
    const length = Math.max(size, this.#segmentSize);
    // An object that is larger than the whole cache is not kept.
    const fits = length + ENTRY_OVERHEAD <= this.#capacity;
    let buffer: ArrayBuffer | undefined;
    while (fits && this.#segments.length > 0 && this.size + length + ENTRY_OVERHEAD > this.#capacity) {
      const oldest = this.#segments.shift()!;
      for (const key of oldest.keys) this.#objects.delete(key);
      this.#bytes -= oldest.buffer.byteLength;
      if (oldest.pins === 0 && oldest.buffer.byteLength === length) buffer = oldest.buffer;
    }
    const segment = { buffer: buffer ?? new ArrayBuffer(length), keys: [], used: 0, pins: 0 };
    if (fits) this.#bytes += length;
    if (fits) this.#segments.push(segment);
    return segment;
  }
}
