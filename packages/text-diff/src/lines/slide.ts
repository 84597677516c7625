import { type Lines, partOf, type Sequence } from "./sequence.ts";

// A run of changed lines whose first line equals the line after it can move down by one, and the diff stays true.
// This picks the place for each such run.

/** The changed lines between two unchanged ones. It may be empty. Both sides have equally many. */
class Run {
  start = 0;
  end = 0;
  readonly #sequence: Sequence;

  constructor(sequence: Sequence) {
    this.#sequence = sequence;
    this.#grow();
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Goes to the next run, or with -1 the one before. */
  step(direction: 1 | -1): void {
    this.start = this.end = direction > 0 ? this.end + 1 : this.start - 1;
    this.#grow();
  }

  /** Moves this run's lines by one if it can, joining any run that it comes to touch. */
  slide(direction: 1 | -1): boolean {
    const { codes, changed } = this.#sequence;
    const gained = direction > 0 ? this.end : this.start - 1;
    const lost = direction > 0 ? this.start : this.end - 1;
    if (codes[gained] !== codes[lost]) return false;
    changed[gained] = 1;
    changed[lost] = 0;
    this.start += direction;
    this.end += direction;
    this.#grow();
    return true;
  }

  #grow(): void {
    const { changed } = this.#sequence;
    while (changed[this.start - 1]) this.start--;
    while (changed[this.end]) this.end++;
  }
}

const BLANK = -1;

function indentOf(line: string): number {
  let indent = 0;
  for (const character of line) {
    if (character === " ") indent++;
    else if (character === "\t") indent += 8 - (indent % 8);
    else if (character !== "\r" && character !== "\n") return indent;
    if (indent >= 200) return 200;
  }
  return BLANK;
}

/** The blank lines from `start` on in one direction, and the indent of what follows them. */
function lookPast(lines: Lines, start: number, step: number): { blanks: number; indent: number } {
  for (let blanks = 0; blanks < 20; blanks++) {
    const index = start + blanks * step;
    const line = index < 0 ? undefined : lines.at(index);
    const indent = line === undefined ? BLANK : indentOf(line);
    if (line === undefined || indent !== BLANK) return { blanks, indent };
  }
  return { blanks: 20, indent: 0 };
}

/** How badly a run's edge reads just before this line. The weights are the ones that git fitted to diffs that people rated. */
function rateEdge(lines: Lines, position: number): { indent: number; penalty: number } {
  const own = position < lines.length ? indentOf(lines.at(position)!) : BLANK;
  const above = lookPast(lines, position - 1, -1);
  const below = lookPast(lines, position + 1, 1);
  const blanksBelow = own === BLANK ? 1 + below.blanks : 0;
  const blanks = above.blanks + blanksBelow;
  const indent = own === BLANK ? below.indent : own;
  let penalty =
    (position === 0 ? 1 : 0) + (position >= lines.length ? 21 : 0) - 30 * blanks + 6 * blanksBelow;
  if (indent !== BLANK && above.indent !== BLANK) {
    if (indent > above.indent) penalty += blanks ? 10 : -4;
    else if (indent < above.indent) penalty += blanks ? 17 : below.indent > indent ? 24 : 23;
  }
  return { indent, penalty };
}

/** Where, from `highest` to `lowest`, a run of this length is best ended. */
function bestEnd(lines: Lines, length: number, highest: number, lowest: number): number {
  let best: { end: number; indent: number; penalty: number } | undefined;
  for (let end = Math.max(highest, lowest - length - 1, lowest - 100); end <= lowest; end++) {
    const [top, bottom] = [rateEdge(lines, end - length), rateEdge(lines, end)];
    const [indent, penalty] = [top.indent + bottom.indent, top.penalty + bottom.penalty];
    if (!best || 60 * Math.sign(indent - best.indent) + penalty <= best.penalty)
      best = { end, indent, penalty };
  }
  return best!.end;
}

/**
 * Joins runs that can meet. Each then goes opposite a change on the other side, or where `lines` read best, or last.
 * `onMoved` may mark anew a run that has moved, and the one opposite.
 */
export function slideRuns(
  sequence: Sequence,
  other: Sequence,
  lines: Lines | undefined,
  onMoved?: (run: Sequence, opposite: Sequence) => void,
): void {
  const [run, opposite] = [new Run(sequence), new Run(other)];
  function slide(direction: 1 | -1): boolean {
    const moved = run.slide(direction);
    if (moved) opposite.step(direction);
    return moved;
  }
  for (; run.start <= sequence.codes.length; run.step(1), opposite.step(1)) {
    const { start, end } = run;
    let [length, highest] = [0, run.end];
    let aligned: number | undefined;
    while (length < run.length) {
      length = run.length;
      while (slide(-1));
      highest = run.end;
      aligned = undefined;
      do if (opposite.length > 0) aligned = run.end;
      while (slide(1));
    }
    const wanted =
      aligned ?? (lines && highest < run.end ? bestEnd(lines, length, highest, run.end) : run.end);
    while (run.end > wanted) slide(-1);
    if (opposite.length > 0 && (run.start !== start || run.end !== end))
      onMoved?.(partOf(sequence, run.start, run.end), partOf(other, opposite.start, opposite.end));
  }
}
