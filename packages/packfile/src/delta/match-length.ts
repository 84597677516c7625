/** How many bytes are equal from these positions on, up to `most`. */
export function matchLength(a: DataView, from: number, b: DataView, to: number, most: number): number {
  let length = 0;
  for (; length + 8 <= most; length += 8) {
    // A double is the widest load there is. Two that are equal have the same bytes, unless they are zeros.
    const word = a.getFloat64(from + length, true);
    if (word === b.getFloat64(to + length, true) && word !== 0) continue;
    if (
      a.getInt32(from + length) !== b.getInt32(to + length) ||
      a.getInt32(from + length + 4) !== b.getInt32(to + length + 4)
    )
      break;
  }
  while (length < most && a.getUint8(from + length) === b.getUint8(to + length)) length++;
  return length;
}
