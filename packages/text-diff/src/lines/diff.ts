import { ByteLines } from "./byte-lines.ts";
import { markByHistogram } from "./histogram.ts";
import { markByMyers } from "./myers.ts";
import { markByPatience } from "./patience.ts";
import { type Lines, type Sequence, withoutTail } from "./sequence.ts";
import { slideRuns } from "./slide.ts";

export interface LineDiffOptions {
  /** `minimal` is `myers` without the short cuts that bound its time. Default: `myers`. */
  algorithm?: "myers" | "minimal" | "patience" | "histogram";
  /** Whether a run that could stand in several places goes where the indentation suggests. Default: true. */
  indentHeuristic?: boolean;
  /** White space to overlook: all of it, changes in its amount, or that at the ends of lines. */
  ignoreSpace?: "all" | "change" | "end";
}

/** The lines from `oldStart` up to `oldEnd`, counted from 0, become those from `newStart` up to `newEnd`. */
export interface LineEdit {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
}

/** Git's rule: a NUL in the first 8,000 bytes. What is too long to be a string counts too. */
export function isBinary(content: Uint8Array): boolean {
  return content.length > 500 * 2 ** 20 || content.subarray(0, 8000).includes(0);
}

function keyOf(line: string, ignoreSpace: LineDiffOptions["ignoreSpace"]): string {
  if (!ignoreSpace) return line;
  if (ignoreSpace === "all") return line.replace(/[ \t\r\n]+/g, "");
  const trimmed = line.replace(/(?<![ \t\r\n])[ \t\r\n]+$/, "");
  return ignoreSpace === "end" ? trimmed : trimmed.replace(/[ \t\r]+/g, " ");
}

function markAfresh(first: Sequence, second: Sequence): void {
  for (const { changed } of [first, second]) changed.fill(0);
  markByMyers(first, second, false);
}

function classify(before: Lines, after: Lines, { ignoreSpace }: LineDiffOptions): Int32Array[] {
  if (!ignoreSpace && before instanceof ByteLines && after instanceof ByteLines)
    return ByteLines.classify(before, after);
  const known = new Map<string, number>();
  return [before, after].map((lines) =>
    new Int32Array(lines.length).map((_, line) => {
      const key = keyOf(lines.at(line)!, ignoreSpace);
      return known.get(key) ?? known.set(key, known.size).size - 1;
    }),
  );
}

/** `diffLines` for lines that are already split. */
export function findEdits(before: Lines, after: Lines, options: LineDiffOptions = {}): LineEdit[] {
  const [a, b] = classify(before, after, options).map((codes) => ({
    codes,
    changed: new Uint8Array(codes.length),
  })) as [Sequence, Sequence];
  const { algorithm } = options;
  if (algorithm === "histogram") markByHistogram(a, b);
  else if (algorithm === "patience") markByPatience(a, b);
  else markByMyers(a, b, algorithm === "minimal");
  // A histogram diff can pass over equal lines, which sliding may then bring opposite each other.
  const onMoved = algorithm === "histogram" ? markAfresh : undefined;
  const byIndent = options.indentHeuristic ?? true;
  slideRuns(a, b, byIndent ? before : undefined, onMoved);
  slideRuns(b, a, byIndent ? after : undefined, onMoved);

  const edits: LineEdit[] = [];
  for (let i = 0, j = 0; i < before.length || j < after.length; i++, j++) {
    const oldStart = i;
    const newStart = j;
    while (a.changed[i]) i++;
    while (b.changed[j]) j++;
    if (i > oldStart || j > newStart) edits.push({ oldStart, oldEnd: i, newStart, newEnd: j });
  }
  return edits;
}

/** The edits that turn one text into another, in order. Lines are compared as bytes, in any encoding. */
export function diffLines(
  before: Uint8Array | string,
  after: Uint8Array | string,
  options?: LineDiffOptions & {
    /** First cuts off most of an end that the two share, as git does for blame. It can change which of several equally short answers is found. */
    cutTail?: boolean;
  },
): LineEdit[] {
  const [a, b] = options?.cutTail ? withoutTail(before, after) : [before, after];
  return findEdits(new ByteLines(a), new ByteLines(b), options);
}
