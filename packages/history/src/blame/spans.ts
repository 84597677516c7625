import type { LineEdit } from "@packwire/text-diff";

/** Neighbouring lines of the blamed file, as they stand in an earlier version of it. Lines count from 0. */
export interface Span {
  /** In the blamed file. */
  readonly line: number;
  /** In the earlier version. Two spans may come from the same lines there. */
  readonly source: number;
  readonly count: number;
  readonly ignored: boolean;
  readonly unblamable: boolean;
}

/** The lines of a span from `start` up to `end`, which are at `source` in some version. */
export function partOf(span: Span, start: number, end: number, source: number = span.source + start): Span {
  const { ignored, unblamable } = span;
  return { line: span.line + start, source, count: end - start, ignored, unblamable };
}

export const bySource = (a: Span, b: Span): number => a.source - b.source;

/** Joins two lists that are each in order of source. Ties go to the first. */
export function mergeSpans(first: readonly Span[], second: readonly Span[]): Span[] {
  const merged: Span[] = [];
  let next = 0;
  for (const span of first) {
    while (next < second.length && second[next]!.source < span.source) merged.push(second[next++]!);
    merged.push(span);
  }
  while (next < second.length) merged.push(second[next++]!);
  return merged;
}

/** Sorts spans into those that the parent has too, numbered as they are there, and those that the edits made. */
export function divideSpans(
  spans: readonly Span[],
  edits: readonly LineEdit[],
): { inherited: Span[]; changed: Span[] } {
  const [inherited, changed]: [Span[], Span[]] = [[], []];
  /** The first in order is last, so that what is cut off a span can be put back. */
  const waiting = spans.toReversed();
  function take(end: number, shift: number, taken: Span[]): void {
    const rests: Span[] = [];
    while (waiting.length > 0 && waiting[waiting.length - 1]!.source < end) {
      const span = waiting.pop()!;
      const count = Math.min(span.count, end - span.source);
      taken.push(count === span.count && shift === 0 ? span : partOf(span, 0, count, span.source + shift));
      if (count < span.count) rests.push(partOf(span, count, span.count));
    }
    while (rests.length > 0) waiting.push(rests.pop()!);
  }
  let shift = 0;
  for (const { oldEnd, newStart, newEnd } of edits) {
    take(newStart, shift, inherited);
    take(newEnd, 0, changed);
    shift = oldEnd - newEnd;
  }
  take(2 ** 30 - 1, shift, inherited);
  return { inherited, changed };
}

/** `divideSpans` for the lines that an ignored commit changed. `guesses` has for each the parent's line, or -1. */
export function divideByGuess(
  spans: readonly Span[],
  guesses: Int32Array,
): { inherited: Span[]; changed: Span[] } {
  const [inherited, changed]: [Span[], Span[]] = [[], []];
  for (const span of spans) {
    for (let start = 0, end = 1; start < span.count; start = end++) {
      const guess = guesses[span.source + start]!;
      while (end < span.count && guesses[span.source + end] === (guess < 0 ? guess : guess + end - start))
        end++;
      if (guess < 0) changed.push({ ...partOf(span, start, end), unblamable: true });
      else inherited.push({ ...partOf(span, start, end, guess), ignored: true });
    }
  }
  return { inherited, changed };
}
