import { checkpoint } from "@packwire/bytes";
import type { LineEdit } from "@packwire/text-diff";
import type { FileLines } from "./file-lines.ts";
import type { Origin } from "./origins.ts";
import { partOf, type Span } from "./spans.ts";

/** The lines from `start` up to `end` of a span, which another file has at `source`. */
interface Match {
  readonly origin: Origin;
  readonly start: number;
  readonly end: number;
  readonly source: number;
  readonly weight: number;
}

export interface CopySource {
  readonly lines: FileLines;
  read(origin: Origin): Promise<Uint8Array>;
  compare(before: Uint8Array, after: Uint8Array): LineEdit[];
  readonly signal: AbortSignal | undefined;
}

/** How many letters and digits some lines have. A few may be alike by chance. */
function weigh(lines: FileLines, start: number, count: number): number {
  let weight = 0;
  for (const byte of lines.bytes(start, count))
    if ((byte >= 0x30 && byte <= 0x39) || ((byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a)) weight++;
  return weight;
}

/** The weightiest run of a span's lines that a file has too, if it is no lighter than `best`. */
function improve(
  { lines, compare }: CopySource,
  span: Span,
  origin: Origin,
  content: Uint8Array,
  best: Match | undefined,
): Match | undefined {
  let [found, start, source] = [best, 0, 0];
  const last = { oldEnd: 0, newStart: span.count, newEnd: 0 };
  for (const { oldEnd, newStart: end, newEnd } of [
    ...compare(content, lines.bytes(span.line, span.count)),
    last,
  ]) {
    const weight = weigh(lines, span.line + start, end - start);
    if (end > start && weight >= (found?.weight ?? 0)) found = { origin, start, end, source, weight };
    [start, source] = [newEnd, oldEnd];
  }
  return found;
}

/** Looks for the spans in some files, and then for what is left on either side of each find. Returns those that are in none. */
export async function findCopies(
  source: CopySource,
  spans: readonly Span[],
  files: readonly Origin[],
  leastWeight: number,
  onFound: (origin: Origin, span: Span) => void,
): Promise<Span[]> {
  const left: Span[] = [];
  function isWorthSeeking(span: Span): boolean {
    const isHeavy = weigh(source.lines, span.line, span.count) >= leastWeight;
    if (!isHeavy) left.push(span);
    return isHeavy;
  }
  for (let sought = spans.filter(isWorthSeeking); sought.length > 0; ) {
    const matches: (Match | undefined)[] = [];
    for (const origin of files) {
      // A copy of the origin is read, so that one file at a time is held.
      const content = await source.read({ ...origin });
      for (const [index, span] of sought.entries()) {
        matches[index] = improve(source, span, origin, content, matches[index]);
        await checkpoint(source.signal);
      }
    }
    const rests: Span[] = [];
    for (const [index, span] of sought.entries()) {
      const match = matches[index];
      if (match && match.weight >= leastWeight) {
        onFound(match.origin, partOf(span, match.start, match.end, match.source));
        rests.push(partOf(span, 0, match.start), partOf(span, match.end, span.count));
      } else left.push(span);
    }
    sought = rests.filter((span) => span.count > 0 && isWorthSeeking(span));
  }
  return left;
}
