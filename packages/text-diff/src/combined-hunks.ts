import { decodeText, encodeText } from "@packwire/bytes";
import { HEADING, type HunkOptions } from "./hunks.ts";
import { findEdits, type LineDiffOptions } from "./lines/diff.ts";
import { splitLines, withoutTail } from "./lines/sequence.ts";

// The combined format of git-diff(1): a merge's result against all its parents at once, with a column for each.

/** A line that the result lacks. Each mask has a bit for each parent. */
interface LostLine {
  readonly text: string;
  readonly mask: bigint;
}

/** A line of the result, or the place after its last. */
interface Row {
  readonly text: string | undefined;
  /** The parents that lack it. */
  added: bigint;
  /** What came just before it in the parents. */
  lost: LostLine[];
  /** For each parent, how many of its lines come before all that. */
  readonly offsets: number[];
}

/** Interleaves another parent's lost lines with those so far, showing once what both have. */
function joinLost(known: readonly LostLine[], lines: readonly string[], mask: bigint): LostLine[] {
  const width = lines.length + 1;
  const shared = new Uint32Array((known.length + 1) * width);
  for (let i = 1; i <= known.length; i++) {
    for (let j = 1; j < width; j++) {
      const at = i * width + j;
      shared[at] =
        known[i - 1]!.text === lines[j - 1]
          ? shared[at - width - 1]! + 1
          : Math.max(shared[at - 1]!, shared[at - width]!);
    }
  }
  const joined: LostLine[] = [];
  for (let i = known.length, j = lines.length; i > 0 || j > 0; ) {
    const at = i * width + j;
    if (i > 0 && known[i - 1]!.text === lines[j - 1])
      joined.push({ text: lines[--j]!, mask: known[--i]!.mask | mask });
    else if (i === 0 || (j > 0 && shared[at - 1]! >= shared[at - width]!))
      joined.push({ text: lines[--j]!, mask });
    else joined.push(known[--i]!);
  }
  return joined.reverse();
}

function buildRows(
  parents: readonly (Uint8Array | string)[],
  result: Uint8Array | string,
  options: LineDiffOptions,
): Row[] {
  const bare = (line: string): string => line.replace(/\n$/, "");
  const lines = splitLines(result);
  const rows: Row[] = [...lines.map(bare), undefined].map((text) => ({
    text,
    added: 0n,
    lost: [],
    offsets: [],
  }));
  for (const [index, parent] of parents.entries()) {
    const mask = 1n << BigInt(index);
    const [own, kept] = withoutTail(parent, result).map(splitLines) as [string[], string[]];
    for (const { oldStart, oldEnd, newStart, newEnd } of findEdits(own, kept, options)) {
      rows[newStart]!.lost = joinLost(rows[newStart]!.lost, own.slice(oldStart, oldEnd).map(bare), mask);
      for (const row of rows.slice(newStart, newEnd)) row.added |= mask;
    }
    let offset = 0;
    for (const row of rows) {
      row.offsets.push(offset);
      offset += row.lost.filter((line) => line.mask & mask).length + (row.added & mask ? 0 : 1);
    }
  }
  return rows;
}

/** The ranges of rows that hold changes, less those where the result is just one parent's version of two. */
function findHunks(
  rows: readonly Row[],
  everyParent: bigint,
  context: number,
): [start: number, end: number][] {
  // A row that has only lost lines before it is itself the first line of context.
  const gapBefore = (next: number, end: number): number => next - end + (rows[end - 1]!.added ? 0 : 1);
  function group(
    ranges: [number, number][],
    joins: (next: number, end: number) => boolean,
  ): [number, number][] {
    const groups: [number, number][] = [];
    for (const [start, end] of ranges) {
      const open = groups.at(-1);
      if (open && (start === open[1] || joins(start, open[1]))) open[1] = end;
      else groups.push([start, end]);
    }
    return groups;
  }
  const changed = rows.flatMap(({ added, lost }, index): [number, number][] =>
    added || lost.length > 0 ? [[index, index + 1]] : [],
  );
  const kept = group(changed, (next, end) => gapBefore(next, end) < context).filter(([start, end]) => {
    const masks = new Set(
      rows
        .slice(start, end)
        .flatMap(({ added, lost }) => [...(added ? [added] : []), ...lost.map(({ mask }) => mask)]),
    );
    return masks.size > 1 || masks.has(everyParent);
  });
  return group(kept, (next, end) => gapBefore(next, end) <= 2 * context);
}

function formatRows(rows: readonly Row[], totals: readonly number[], context: number): string {
  const masks = totals.map((_, index) => 1n << BigInt(index));
  const columns = (mask: bigint, sign: string): string =>
    masks.map((own) => (mask & own ? sign : " ")).join("");
  const fence = "@".repeat(totals.length + 1);
  let text = "";
  let shown = 0;
  for (const [first, last] of findHunks(rows, (1n << BigInt(totals.length)) - 1n, context)) {
    const start = Math.max(first - context, shown);
    const end = Math.min(Math.max(last + context - (rows[last - 1]!.added ? 0 : 1), last), rows.length);
    const body = rows.slice(start, end).map((row, index) => ({
      ...row,
      lost: start + index < first ? [] : row.lost,
      text: context || row.added ? row.text : undefined,
    }));
    const ranges = totals.map(
      (total, index) =>
        `-${rows[start]!.offsets[index]! + 1},${(rows[end]?.offsets[index] ?? total) - rows[start]!.offsets[index]!}`,
    );
    const found = rows.slice(shown, start).findLast((row) => HEADING.test(row.text ?? ""))?.text ?? "";
    // Git leaves off the last character.
    const heading = decodeText(
      encodeText(decodeText(encodeText(found).subarray(0, 40)).trimEnd()).subarray(0, -1),
    );
    text += `${fence} ${ranges.join(" ")} +${start + 1},${body.filter((row) => row.text !== undefined).length} ${fence}${heading && ` ${heading}`}\n`;
    for (const row of body) {
      for (const line of row.lost) text += `${columns(line.mask, "-")}${line.text}\n`;
      if (row.text !== undefined) text += `${columns(row.added, "+")}${row.text}\n`;
    }
    shown = end;
  }
  return text;
}

/** The hunks of `git diff --cc`, as lossless text. Empty if the merge only chose between its parents' versions. */
export function formatCombinedHunks(
  parents: readonly (Uint8Array | string)[],
  result: Uint8Array | string,
  options: LineDiffOptions & Pick<HunkOptions, "context"> = {},
): string {
  const totals = parents.map((parent) => splitLines(parent).length);
  return formatRows(buildRows(parents, result, options), totals, options.context ?? 3);
}
