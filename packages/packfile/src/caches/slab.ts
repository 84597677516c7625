import type { RawObject } from "@packwire/object";

const SLAB_SIZE = 32 * 1024;
const LARGEST_PIECE = 4 * 1024;
let slab = /* @__PURE__ */ new ArrayBuffer(0);
let used = 0;

/** Cuts small arrays from larger ones, as Node's `Buffer` does: making a buffer costs more than applying most deltas. */
export function allocateSmall(length: number): Uint8Array {
  if (length > LARGEST_PIECE) return new Uint8Array(length);
  if (used + length > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_SIZE);
    used = 0;
  }
  const piece = new Uint8Array(slab, used, length);
  used += (length + 7) & ~7;
  return piece;
}

/** An object that is on loan, as one that belongs to the caller. */
export function copyObject(
  { type, content }: RawObject,
  allocate: (size: number) => Uint8Array = allocateSmall,
): RawObject {
  const copy = allocate(content.length);
  copy.set(content);
  return { type, content: copy };
}
