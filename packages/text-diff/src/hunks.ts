import { decodeText, encodeText, limitExceeded } from "@packwire/bytes";
import { ByteLines } from "./lines/byte-lines.ts";
import { findEdits, type LineDiffOptions, type LineEdit } from "./lines/diff.ts";
import { splitLines, withoutTail } from "./lines/sequence.ts";

export interface HunkOptions extends LineDiffOptions {
  /** How many unchanged lines to show around each change. Default: 3. */
  context?: number;
  /** Hunks with no more than this many lines between them are joined. Default: 0. */
  interHunkContext?: number;
  /** Leaves out the space before an empty line of context. */
  suppressBlankEmpty?: boolean;
  /** The heading that a line gives the hunks below it, if any. Default: a line that starts like an identifier. */
  headingOf?: (line: string) => string | undefined;
}

export interface HunkLine {
  readonly kind: "context" | "deleted" | "added";
  /** Lossless, without the sign or the line feed. A carriage return stays. */
  readonly text: string;
  /** Counted from 1. An added line has none. */
  readonly oldNumber?: number;
  /** Counted from 1. A deleted line has none. */
  readonly newNumber?: number;
  /** True for a file's last line, if no line feed ends it. */
  readonly noNewline?: boolean;
}

/** The numbers are those of `@@ -oldStart,oldCount +newStart,newCount @@`: an empty range starts at the line before it. */
export interface Hunk {
  readonly oldStart: number;
  readonly oldCount: number;
  readonly newStart: number;
  readonly newCount: number;
  /** What follows the ranges, such as the start of the enclosing function. It may be empty. */
  readonly heading: string;
  readonly lines: readonly HunkLine[];
}

/** Lines of one kind, as one text, and how many lines of each side come before them. */
interface Run {
  readonly kind: HunkLine["kind"];
  readonly text: string;
  readonly oldAt: number;
  readonly newAt: number;
}

const SIGNS = { context: " ", deleted: "-", added: "+" } as const;
export const DEFAULT_MAX_LINES = 2_000_000;

/** What git takes for the start of a function, in any language. */
export const HEADING: RegExp = /^[a-z_$]/i;
const LONGEST_HEADING = 80;

function formatRange(start: number, count: number): string {
  return count === 1 ? `${start}` : `${start},${count}`;
}

function shorten(heading: string): string {
  // The cut may fall inside a character. Git ends the heading at the first byte that is not UTF-8.
  return decodeText(encodeText(heading).subarray(0, LONGEST_HEADING))
    .replace(/[ \t\r\n]+$/, "")
    .replace(/[\udc80-\udcff].*/su, "");
}

/** From the last of these lines that gives one. */
function findHeading(
  lines: ByteLines,
  start: number,
  end: number,
  headingOf: HunkOptions["headingOf"],
): string | undefined {
  for (let line = end - 1; line >= start; line--) {
    if (!headingOf && !HEADING.test(String.fromCharCode(lines.lead(line)))) continue;
    const heading = headingOf ? headingOf(lines.at(line)!) : lines.at(line);
    if (heading !== undefined) return heading;
  }
  return undefined;
}

/** The edits that are near enough to each other to share a hunk. */
function groupEdits(edits: readonly LineEdit[], widestGap: number): LineEdit[][] {
  const groups: LineEdit[][] = [];
  for (const edit of edits) {
    const open = groups.at(-1);
    if (open && edit.oldStart - open.at(-1)!.oldEnd <= widestGap) open.push(edit);
    else groups.push([edit]);
  }
  return groups;
}

/** Hunks with their lines still in runs, which is all that patch text needs. */
function* findHunks(
  before: Uint8Array | string,
  after: Uint8Array | string,
  options: HunkOptions,
): Iterable<Omit<Hunk, "lines"> & { runs: Run[] }> {
  const { context = 3, interHunkContext = 0 } = options;
  const [a, b] = (context === 0 ? withoutTail(before, after) : [before, after]).map(
    (text) => new ByteLines(text),
  ) as [ByteLines, ByteLines];
  let heading = "";
  let searched = 0;
  for (const edits of groupEdits(findEdits(a, b, options), 2 * context + interHunkContext)) {
    const [first, last] = [edits[0]!, edits.at(-1)!];
    const lead = Math.min(context, first.oldStart, first.newStart);
    const trail = Math.min(context, a.length - last.oldEnd, b.length - last.newEnd);
    const [oldFrom, newFrom] = [first.oldStart - lead, first.newStart - lead];
    const found = findHeading(a, searched, oldFrom, options.headingOf);
    if (found !== undefined) heading = shorten(found);
    searched = oldFrom;

    const runs: Run[] = [];
    let [oldAt, newAt] = [oldFrom, newFrom];
    function take(kind: Run["kind"], count: number): void {
      if (count === 0) return;
      const text = kind === "deleted" ? a.join(oldAt, oldAt + count) : b.join(newAt, newAt + count);
      runs.push({ kind, text, oldAt, newAt });
      if (kind !== "added") oldAt += count;
      if (kind !== "deleted") newAt += count;
    }
    for (const { oldStart, oldEnd, newStart, newEnd } of edits) {
      take("context", newStart - newAt);
      take("deleted", oldEnd - oldStart);
      take("added", newEnd - newStart);
    }
    take("context", trail);
    const [oldCount, newCount] = [oldAt - oldFrom, newAt - newFrom];
    const [oldStart, newStart] = [oldFrom + Math.sign(oldCount), newFrom + Math.sign(newCount)];
    yield { oldStart, oldCount, newStart, newCount, heading, runs };
  }
}

function formatRun({ kind, text }: Run, { suppressBlankEmpty }: HunkOptions): string {
  const sign = SIGNS[kind];
  const isWhole = text.endsWith("\n");
  const signed = `${sign}${(isWhole ? text.slice(0, -1) : text).replaceAll("\n", `\n${sign}`)}\n`;
  const bared = suppressBlankEmpty && kind === "context" ? signed.replace(/(?<![^\n]) (?=\n)/g, "") : signed;
  return isWhole ? bared : `${bared}\\ No newline at end of file\n`;
}

/** The hunks of a unified diff, as lossless text. Empty if the two are equal. */
export function formatHunks(
  before: Uint8Array | string,
  after: Uint8Array | string,
  options: HunkOptions = {},
): string {
  let text = "";
  for (const { oldStart, oldCount, newStart, newCount, heading, runs } of findHunks(before, after, options)) {
    text += `@@ -${formatRange(oldStart, oldCount)} +${formatRange(newStart, newCount)} @@${heading && ` ${heading}`}\n`;
    for (const run of runs) text += formatRun(run, options);
  }
  return text;
}

/** A line, with the numbers that its kind has. `text` has its line feed, if there is one. */
export function hunkLine(
  kind: HunkLine["kind"],
  text: string,
  oldNumber: number,
  newNumber: number,
): HunkLine {
  const noNewline = !text.endsWith("\n");
  return {
    kind,
    text: noNewline ? text : text.slice(0, -1),
    oldNumber: kind === "added" ? undefined : oldNumber,
    newNumber: kind === "deleted" ? undefined : newNumber,
    noNewline,
  };
}

/** The hunks of `formatHunks`, as data. It fails if they have more than `maxLines` lines, by default 2 million. */
export function diffHunks(
  before: Uint8Array | string,
  after: Uint8Array | string,
  options: HunkOptions & { maxLines?: number } = {},
): Hunk[] {
  const { maxLines = DEFAULT_MAX_LINES } = options;
  let total = 0;
  return Array.from(findHunks(before, after, options), ({ runs, ...hunk }) => ({
    ...hunk,
    lines: runs.flatMap(({ kind, text, oldAt, newAt }) => {
      const lines = splitLines(text);
      total += lines.length;
      if (total > maxLines) throw limitExceeded("the diff", "maxLines", maxLines);
      return lines.map((line, index) => hunkLine(kind, line, oldAt + index + 1, newAt + index + 1));
    }),
  }));
}
