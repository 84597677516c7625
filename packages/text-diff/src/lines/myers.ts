import type { Sequence } from "./sequence.ts";

// Myers, "An O(ND) Difference Algorithm and Its Variations" (1986), in its linear-space form. Unless a minimal script
// is asked for, a search that grows costly settles for a good split. The thresholds are those that give git's output.

/** A run of more equal lines than this is a promising place to split. */
const LONG_RUN = 20;
const LEAST_COST_FOR_SHORT_CUTS = 256;
const UNREACHED = 2 ** 31 - 1;

/** A power of two near the square root. */
function roughRoot(number: number): number {
  return 2 ** Math.ceil((32 - Math.clz32(number)) / 2);
}

/** For each of `codes`, how often `other` has it. */
function countMatches(codes: Int32Array, other: Int32Array): Int32Array {
  const matches = new Int32Array(codes.length);
  let highest = 0;
  for (let i = 0; i < other.length; i++) highest = Math.max(highest, other[i]!);
  // A small part of a long text has a few codes from a wide range.
  if (highest > 16 * (codes.length + other.length)) {
    const counts = new Map<number, number>();
    for (const code of other) counts.set(code, (counts.get(code) ?? 0) + 1);
    return codes.map((code) => counts.get(code) ?? 0);
  }
  const counts = new Int32Array(highest + 1);
  for (let i = 0; i < other.length; i++) counts[other[i]!]!++;
  for (let i = 0; i < codes.length; i++) if (codes[i]! <= highest) matches[i] = counts[codes[i]!]!;
  return matches;
}

function pick(codes: Int32Array, positions: readonly number[]): Int32Array {
  const picked = new Int32Array(positions.length);
  for (let i = 0; i < picked.length; i++) picked[i] = codes[positions[i]!]!;
  return picked;
}

/**
 * The positions worth searching. A line that the other side lacks has changed for certain, and a very common one
 * among such lines, like a blank in a new paragraph, is taken to have changed with them, unless the script has to be minimal.
 */
function candidates(
  { codes, changed }: Sequence,
  other: Int32Array,
  start: number,
  end: number,
  minimal: boolean,
): number[] {
  const common = minimal ? Infinity : Math.min(roughRoot(codes.length), 1024);
  const matches = countMatches(codes, other);
  function isStray(index: number): boolean {
    let [absent, frequent] = [0, 2];
    for (const step of [-1, 1]) {
      const before = absent;
      for (let i = index + step; i >= start && i < end && Math.abs(i - index) <= 100; i += step) {
        if (matches[i] === 0) absent++;
        else if (matches[i]! >= common) frequent++;
        else break;
      }
      if (absent === before) return false;
    }
    return absent > 3 * frequent;
  }
  const kept: number[] = [];
  for (let i = start; i < end; i++) {
    if (matches[i] === 0 || (matches[i]! >= common && isStray(i))) changed[i] = 1;
    else kept.push(i);
  }
  return kept;
}

/** A part of the edit graph, from (left, top) up to (right, bottom). */
interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
  minimal: boolean;
}

/** A point on the path, and the half, if either, that a short cut has left unexplored. */
type Split = readonly [x: number, y: number, unexplored?: "before" | "after"];

/** For each diagonal x − y from `low` to `high`, the furthest x that one direction of the search has reached. */
interface Frontier {
  readonly reach: Int32Array;
  low: number;
  high: number;
}

class Search {
  readonly #a: Int32Array;
  readonly #b: Int32Array;
  /** Where diagonal 0 is in a frontier's array. */
  readonly #zero: number;
  readonly #forward: Frontier;
  readonly #backward: Frontier;
  readonly #mostCost: number;

  constructor(a: Int32Array, b: Int32Array) {
    const diagonals = a.length + b.length + 3;
    this.#a = a;
    this.#b = b;
    this.#zero = b.length + 1;
    this.#forward = { reach: new Int32Array(diagonals), low: 0, high: 0 };
    this.#backward = { reach: new Int32Array(diagonals), low: 0, high: 0 };
    this.#mostCost = Math.max(roughRoot(diagonals), LEAST_COST_FOR_SHORT_CUTS);
  }

  split(box: Box): Split {
    const { left, top, right, bottom } = box;
    const [a, b, zero, forward, backward] = [this.#a, this.#b, this.#zero, this.#forward, this.#backward];
    const [ahead, behind] = [forward.reach, backward.reach];
    forward.low = forward.high = left - top;
    backward.low = backward.high = right - bottom;
    ahead[zero + forward.low] = left;
    behind[zero + backward.low] = right;
    const meetsGoingForward = ((forward.low - backward.low) & 1) === 1;

    for (let cost = 1; ; cost++) {
      let sawLongRun = false;
      this.#widen(forward, box, -1);
      for (let d = forward.high; d >= forward.low; d -= 2) {
        const start = Math.max(ahead[zero + d - 1]! + 1, ahead[zero + d + 1]!);
        let x = start;
        while (x < right && x - d < bottom && a[x] === b[x - d]) x++;
        sawLongRun ||= x - start > LONG_RUN;
        ahead[zero + d] = x;
        if (meetsGoingForward && d >= backward.low && d <= backward.high && behind[zero + d]! <= x)
          return [x, x - d];
      }
      this.#widen(backward, box, UNREACHED);
      for (let d = backward.high; d >= backward.low; d -= 2) {
        const start = Math.min(behind[zero + d - 1]!, behind[zero + d + 1]! - 1);
        let x = start;
        while (x > left && x - d > top && a[x - 1] === b[x - d - 1]) x--;
        sawLongRun ||= start - x > LONG_RUN;
        behind[zero + d] = x;
        if (!meetsGoingForward && d >= forward.low && d <= forward.high && x <= ahead[zero + d]!)
          return [x, x - d];
      }
      if (box.minimal) continue;
      const promising =
        sawLongRun &&
        cost > LEAST_COST_FOR_SHORT_CUTS &&
        (this.#atLongRun(box, cost, true) ?? this.#atLongRun(box, cost, false));
      if (promising) return promising;
      if (cost >= this.#mostCost) return this.#furthest(box);
    }
  }

  /** Takes in one more diagonal on each side, or at the edge of the box one fewer, which keeps their parity. */
  #widen(frontier: Frontier, { left, top, right, bottom }: Box, fence: number): void {
    if (frontier.low > left - bottom) frontier.reach[this.#zero + --frontier.low - 1] = fence;
    else frontier.low++;
    if (frontier.high < right - top) frontier.reach[this.#zero + ++frontier.high + 1] = fence;
    else frontier.high--;
  }

  /** The end of a long run of equal lines that has come far for its cost, without straying from the diagonal. */
  #atLongRun({ left, top, right, bottom }: Box, cost: number, isForward: boolean): Split | undefined {
    const { reach, low, high } = isForward ? this.#forward : this.#backward;
    const [originX, originY] = isForward ? [left, top] : [right, bottom];
    let [best, split]: [number, Split?] = [4 * cost];
    for (let d = high; d >= low; d -= 2) {
      const x = reach[this.#zero + d]!;
      const y = x - d;
      const progress = (isForward ? 1 : -1) * (x - originX + y - originY) - Math.abs(d - originX + originY);
      const run = isForward ? x - LONG_RUN : x;
      const fits = run >= left && run - d >= top && run + LONG_RUN <= right && run - d + LONG_RUN <= bottom;
      const isInside = x > left && y > top && x < right && y < bottom;
      if (
        progress > best &&
        fits &&
        isInside &&
        this.#a.subarray(run, run + LONG_RUN).every((code, i) => code === this.#b[run - d + i])
      ) {
        [best, split] = [progress, [x, y, isForward ? "after" : "before"]];
      }
    }
    return split;
  }

  /** Whichever point either search has got furthest to. */
  #furthest({ left, top, right, bottom }: Box): Split {
    let ahead: Split = [-1, 0];
    for (let d = this.#forward.high; d >= this.#forward.low; d -= 2) {
      const x = Math.min(this.#forward.reach[this.#zero + d]!, right, bottom + d);
      if (2 * x - d > ahead[0] + ahead[1]) ahead = [x, x - d, "after"];
    }
    let behind: Split = [UNREACHED, 0];
    for (let d = this.#backward.high; d >= this.#backward.low; d -= 2) {
      const x = Math.max(this.#backward.reach[this.#zero + d]!, left, top + d);
      if (2 * x - d < behind[0] + behind[1]) behind = [x, x - d, "before"];
    }
    return right + bottom - behind[0] - behind[1] < ahead[0] + ahead[1] - left - top ? ahead : behind;
  }
}

function dropEqualEnds(box: Box, a: Int32Array, b: Int32Array): Box {
  let { left, top, right, bottom } = box;
  for (; left < right && top < bottom && a[left] === b[top]; top++) left++;
  for (; left < right && top < bottom && a[right - 1] === b[bottom - 1]; bottom--) right--;
  return { left, top, right, bottom, minimal: box.minimal };
}

/** Marks the lines that are not in a long common subsequence. */
export function markByMyers(first: Sequence, second: Sequence, minimal: boolean): void {
  const whole = (a: Int32Array, b: Int32Array): Box => ({
    left: 0,
    top: 0,
    right: a.length,
    bottom: b.length,
    minimal,
  });
  const middle = dropEqualEnds(whole(first.codes, second.codes), first.codes, second.codes);
  const xs = candidates(first, second.codes, middle.left, middle.right, minimal);
  const ys = candidates(second, first.codes, middle.top, middle.bottom, minimal);
  const a = pick(first.codes, xs);
  const b = pick(second.codes, ys);
  const search = new Search(a, b);
  const pending = [whole(a, b)];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const box = dropEqualEnds(next, a, b);
    if (box.left === box.right || box.top === box.bottom) {
      for (let x = box.left; x < box.right; x++) first.changed[xs[x]!] = 1;
      for (let y = box.top; y < box.bottom; y++) second.changed[ys[y]!] = 1;
    } else {
      const [x, y, unexplored] = search.split(box);
      pending.push(
        { ...box, right: x, bottom: y, minimal: unexplored !== "before" },
        { ...box, left: x, top: y, minimal: unexplored !== "after" },
      );
    }
  }
}
