/** Raw ids in order, each `stride` bytes after the last. */
export interface SortedIds {
  readonly ids: Uint8Array;
  readonly stride: number;
  readonly idLength: number;
}

/** The three bytes after the first, which the fanout has dealt with. */
const leadOf = (bytes: Uint8Array, at: number): number =>
  (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;

/** Ids are spread evenly, so a few guesses land beside one, and touch less memory than halving does. Crafted ids only cost those. */
const GUESSES = 4;

/** The row from `low` up to `high` that has the raw id at `bytes[at]`, or -1. Those rows all have its first byte. */
export function findRawRow(
  { ids, stride, idLength }: SortedIds,
  low: number,
  high: number,
  bytes: Uint8Array,
  at: number,
): number {
  const lead = leadOf(bytes, at);
  const density = (high - low) / 2 ** 24;
  let first = low;
  let last = high;
  let guess = low + lead * density;
  for (let tries = 0; first < last; tries++) {
    const row = tries < GUESSES ? Math.min(Math.max(guess | 0, first), last - 1) : (first + last) >>> 1;
    const start = row * stride;
    let difference = leadOf(ids, start) - lead;
    guess = row + 0.5 - difference * density;
    for (let i = 4; difference === 0 && i < idLength; i++) difference = ids[start + i]! - bytes[at + i]!;
    if (difference === 0) return ids[start] === bytes[at] ? row : -1;
    if (difference < 0) first = row + 1;
    else last = row;
  }
  return -1;
}
