import { markByMyers } from "./myers.ts";
import { partOf, type Sequence } from "./sequence.ts";

/** A line that is more common than this is no landmark. */
const MOST_OCCURRENCES = 64;

interface Anchor {
  readonly x: number;
  readonly y: number;
  readonly length: number;
}

/** A long run of equal lines around a rare one. Without one, says whether the sides share any line at all. */
function findAnchor(a: Int32Array, b: Int32Array): Anchor | "too-common" | "disjoint" {
  const places = new Map<number, number[]>();
  for (let x = 0; x < a.length; x++) {
    if (!places.get(a[x]!)?.push(x)) places.set(a[x]!, [x]);
  }
  let best: Anchor = { x: 0, y: 0, length: 1 };
  let leastCount = MOST_OCCURRENCES + 1;
  let shares = false;
  for (let line = 0, next = 1; line < b.length; line = next++) {
    const found = places.get(b[line]!);
    shares ||= found !== undefined;
    let covered = 0;
    for (const place of found && found.length <= leastCount ? found : []) {
      if (place < covered) continue;
      let [x, y] = [place, line];
      for (; x > 0 && y > 0 && a[x - 1] === b[y - 1]; y--) x--;
      let [length, count] = [0, Infinity];
      for (; x + length < a.length && a[x + length] === b[y + length]; length++)
        count = Math.min(count, places.get(a[x + length]!)!.length);
      if (length > best.length || count < leastCount) [best, leastCount] = [{ x, y, length }, count];
      covered = x + length;
      next = Math.max(next, y + length);
    }
  }
  return !shares ? "disjoint" : leastCount > MOST_OCCURRENCES ? "too-common" : best;
}

/** Marks changed lines by matching the rarest lines first, which keeps braces and blanks from pairing up unrelated code. */
export function markByHistogram(first: Sequence, second: Sequence): void {
  const pending: [Sequence, Sequence][] = [[first, second]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [a, b] = next;
    const anchor = findAnchor(a.codes, b.codes);
    if (anchor === "too-common") markByMyers(a, b, false);
    else if (anchor === "disjoint") for (const { changed } of next) changed.fill(1);
    else {
      const { x, y, length } = anchor;
      pending.push(
        [partOf(a, 0, x), partOf(b, 0, y)],
        [partOf(a, x + length, a.codes.length), partOf(b, y + length, b.codes.length)],
      );
    }
  }
}
