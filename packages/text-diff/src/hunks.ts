import { decodeText, encodeText } from "@packwire/bytes";
import { ByteLines } from "./lines/byte-lines.ts";
import { findEdits, type LineDiffOptions, type LineEdit } from "./lines/diff.ts";
import { withoutTail } from "./lines/sequence.ts";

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

/** What git takes for the start of a function, in any language. */
export const HEADING: RegExp = /^[a-z_$]/i;
const LONGEST_HEADING = 80;

function formatRange(start: number, end: number): string {
  return end - start === 1 ? `${end}` : `${end > start ? start + 1 : start},${end - start}`;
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

/** The hunks of a unified diff, as lossless text. Empty if the two are equal. */
export function formatHunks(
  before: Uint8Array | string,
  after: Uint8Array | string,
  options: HunkOptions = {},
): string {
  const { context = 3, interHunkContext = 0, suppressBlankEmpty } = options;
  const [a, b] = (context === 0 ? withoutTail(before, after) : [before, after]).map(
    (text) => new ByteLines(text),
  ) as [ByteLines, ByteLines];
  const hunks: LineEdit[][] = [];
  for (const edit of findEdits(a, b, options)) {
    const open = hunks.at(-1);
    if (open && edit.oldStart - open.at(-1)!.oldEnd <= 2 * context + interHunkContext) open.push(edit);
    else hunks.push([edit]);
  }

  let text = "";
  function show(sign: string, lines: ByteLines, start: number, end: number): void {
    if (start === end) return;
    const run = lines.join(start, end);
    const isWhole = run.endsWith("\n");
    const signed = `${sign}${(isWhole ? run.slice(0, -1) : run).replaceAll("\n", `\n${sign}`)}\n`;
    const bared = suppressBlankEmpty && sign === " " ? signed.replace(/(?<![^\n]) (?=\n)/g, "") : signed;
    text += isWhole ? bared : `${bared}\\ No newline at end of file\n`;
  }
  let heading = "";
  let searched = 0;
  for (const edits of hunks) {
    const [first, last] = [edits[0]!, edits.at(-1)!];
    const lead = Math.min(context, first.oldStart, first.newStart);
    const trail = Math.min(context, a.length - last.oldEnd, b.length - last.newEnd);
    const found = findHeading(a, searched, first.oldStart - lead, options.headingOf);
    if (found !== undefined) heading = shorten(found).replace(/^(?=.)/s, " ");
    searched = first.oldStart - lead;
    text += `@@ -${formatRange(first.oldStart - lead, last.oldEnd + trail)} +${formatRange(first.newStart - lead, last.newEnd + trail)} @@${heading}\n`;
    let position = first.newStart - lead;
    for (const { oldStart, oldEnd, newStart, newEnd } of edits) {
      show(" ", b, position, newStart);
      show("-", a, oldStart, oldEnd);
      show("+", b, newStart, newEnd);
      position = newEnd;
    }
    show(" ", b, position, position + trail);
  }
  return text;
}
