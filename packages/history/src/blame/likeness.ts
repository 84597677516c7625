import type { Work } from "@packwire/bytes";
import type { LineEdit } from "@packwire/text-diff";
import { FileLines } from "./file-lines.ts";

// The lines that an ignored commit changed go to the lines of its parent that they are most like. The measure, the
// thresholds and the order of the choices are those that give git's answers.

/** How far from its proportional place in an edit a line's match may be. */
const REACH = 10;
/** How many pairs a line has to share with one anywhere else in the file. */
const LEAST_SHARED_AFAR = 10;

/** A line as the sorted list of its pairs of neighbouring bytes. Case is folded, and all white space is like the line's ends. */
function pairsOf(line: Uint8Array): Uint16Array {
  const pairs: number[] = [];
  for (let at = 0, last = 0; at <= line.length; at++) {
    const byte = line[at] ?? 0;
    const isSpace = byte === 0x20 || byte === 0x09 || byte === 0x0a || byte === 0x0d;
    const next = isSpace ? 0 : byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
    if (last !== 0 || next !== 0) pairs.push((last << 8) | next);
    last = next;
  }
  return new Uint16Array(pairs).sort();
}

function countShared(a: Uint16Array, b: Uint16Array): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const order = a[i]! - b[j]!;
    if (order === 0) shared++;
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return shared;
}

function without(pairs: Uint16Array, used: Uint16Array): Uint16Array {
  let next = 0;
  return pairs.filter((pair) => {
    while (used[next]! < pair) next++;
    if (used[next] !== pair) return true;
    next++;
    return false;
  });
}

/** A new line's two best matches, and how clearly the first wins. That is 0 if nothing is like it. */
interface Rating {
  readonly best: number;
  readonly second: number;
  readonly certainty: number;
}

/**
 * Matches the lines of one edit, keeping their order. The most certain match is fixed first and divides the edit in two.
 * It uses up the pairs that it shares, so a line that was split can match again by what is left of it.
 */
function* matchWithin(
  edit: LineEdit,
  old: Uint16Array[],
  current: readonly Uint16Array[],
  guesses: Int32Array,
): Work<void> {
  const [oldCount, newCount] = [edit.oldEnd - edit.oldStart, edit.newEnd - edit.newStart];
  const reach = Math.min(REACH, oldCount - 1);
  /** How far apart two new lines can be and still compete for an old one. */
  const rivalry = Math.floor(((2 * reach + 1) * newCount - 1) / oldCount);
  const ratings: (Rating | undefined)[] = new Array(newCount).fill(undefined);

  function rate(line: number, { oldStart, oldEnd }: LineEdit): Rating {
    const place = edit.oldStart + Math.floor((((line - edit.newStart) * 2 + 1) * oldCount) / (newCount * 2));
    let [best, second, bestScore, secondScore] = [oldStart, oldStart, 0, 0];
    for (let at = Math.max(oldStart, place - reach); at < Math.min(oldEnd, place + reach + 1); at++) {
      const score = countShared(old[at]!, current[line]!) * (1000 - Math.abs(at - place));
      if (score > bestScore) [second, secondScore, best, bestScore] = [best, bestScore, at, score];
      else if (score > secondScore) [second, secondScore] = [at, score];
    }
    guesses[line] = bestScore > 0 ? best : -1;
    return { best, second, certainty: 2 * bestScore - secondScore };
  }

  const parts = [edit];
  for (let part = parts.pop(); part; part = parts.pop()) {
    let [surest, highest] = [-1, 0];
    for (let line = part.newStart; line < part.newEnd; line++) {
      ratings[line - edit.newStart] ??= rate(line, part);
      const { certainty } = ratings[line - edit.newStart]!;
      if (certainty > highest) [surest, highest] = [line, certainty];
    }
    if (surest < 0) continue;
    const match = guesses[surest]!;
    old[match] = without(old[match]!, current[surest]!);
    const end = Math.min(part.newEnd, surest + rivalry + 1);
    for (let line = Math.max(part.newStart, surest - rivalry); line < end; line++) {
      const { best, second, certainty } = ratings[line - edit.newStart]!;
      const isCrossed = line < surest ? Math.max(best, second) >= match : Math.min(best, second) <= match;
      if (certainty > 0 && isCrossed) ratings[line - edit.newStart] = undefined;
    }
    parts.push(
      { ...part, oldStart: match, newStart: surest + 1 },
      { ...part, oldEnd: match + 1, newEnd: surest },
    );
    yield;
  }
}

/** Of equally good ones, the nearest, and then the later. */
function matchAnywhere(old: readonly Uint16Array[], pairs: Uint16Array, line: number): number {
  let [best, most] = [-1, LEAST_SHARED_AFAR];
  for (let at = 0; at < old.length && pairs.length >= most; at++) {
    const shared = old[at]!.length < most ? 0 : countShared(old[at]!, pairs);
    if (shared > most || (shared === most && (best < 0 || Math.abs(at - line) <= Math.abs(best - line))))
      [best, most] = [at, shared];
  }
  return best;
}

/** For each line that the edits made and that is `wanted`, the line of `before` that it probably was, or -1. */
export function* guessSources(
  before: Uint8Array,
  after: Uint8Array,
  edits: readonly LineEdit[],
  wanted: ReadonlySet<number>,
): Work<Int32Array> {
  const [old, current] = [new FileLines(before), new FileLines(after)].map((lines) =>
    Array.from({ length: lines.length }, (_, line) => pairsOf(lines.bytes(line))),
  ) as [Uint16Array[], Uint16Array[]];
  const guesses = new Int32Array(current.length).fill(-1);
  for (const edit of edits) {
    if (edit.oldEnd > edit.oldStart) yield* matchWithin(edit, old, current, guesses);
    for (let line = edit.newStart; line < edit.newEnd; line++) {
      if (guesses[line]! >= 0 || !wanted.has(line)) continue;
      guesses[line] = matchAnywhere(old, current[line]!, line);
      yield;
    }
  }
  return guesses;
}
