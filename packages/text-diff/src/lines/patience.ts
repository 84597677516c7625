import { markByMyers } from "./myers.ts";
import { partOf, type Sequence } from "./sequence.ts";

/** A line that each side has just once. */
interface Landmark {
  readonly x: number;
  readonly y: number;
  /** The one before it, in the longest chain that ends here. */
  readonly previous?: Landmark;
}

const REPEATED = -1;

function placesOf(codes: Int32Array): Map<number, number> {
  const places = new Map<number, number>();
  for (const [place, code] of codes.entries()) places.set(code, places.has(code) ? REPEATED : place);
  return places;
}

/** The most landmarks that are in the same order on both sides, found by patience sorting. */
function longestChain(a: Map<number, number>, b: Map<number, number>): Landmark[] {
  const tops: Landmark[] = [];
  for (const [code, x] of a) {
    const y = b.get(code) ?? REPEATED;
    if (x === REPEATED || y === REPEATED) continue;
    let [pile, end] = [0, tops.length];
    while (pile < end) {
      const middle = (pile + end) >> 1;
      if (tops[middle]!.y < y) pile = middle + 1;
      else end = middle;
    }
    tops[pile] = { x, y, previous: tops[pile - 1] };
  }
  const chain: Landmark[] = [];
  for (let landmark = tops.at(-1); landmark; landmark = landmark.previous) chain.push(landmark);
  return chain.reverse();
}

/** What lies between the landmarks, less the equal lines that adjoin them or the start. */
function* gapsAround(chain: readonly Landmark[], a: Sequence, b: Sequence): Iterable<[Sequence, Sequence]> {
  let [left, top] = [0, 0];
  for (const { x, y } of [...chain, { x: a.codes.length, y: b.codes.length }]) {
    let [right, bottom] = [x, y];
    const isOpen = (): boolean => left < right && top < bottom;
    for (; x < a.codes.length && isOpen() && a.codes[right - 1] === b.codes[bottom - 1]; bottom--) right--;
    for (; isOpen() && a.codes[left] === b.codes[top]; top++) left++;
    if (left < right || top < bottom) yield [partOf(a, left, right), partOf(b, top, bottom)];
    [left, top] = [x + 1, y + 1];
  }
}

/** Marks changed lines by matching those that are unique first, and then doing the same between them. */
export function markByPatience(first: Sequence, second: Sequence): void {
  const pending: [Sequence, Sequence][] = [[first, second]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [a, b] = next;
    const chain = longestChain(placesOf(a.codes), placesOf(b.codes));
    if (chain.length === 0) markByMyers(a, b, false);
    else for (const gap of gapsAround(chain, a, b)) pending.push(gap);
  }
}
