import { decodeText, encodeText } from "@packwire/bytes";
import { quotePath } from "@packwire/object";
import { zeroId } from "@packwire/oid";
import type { FileVersion } from "@packwire/walk";
import { findEdits, type LineDiffOptions } from "../lines/diff.ts";
import { splitLines, splitWithoutTail } from "../lines/sequence.ts";
import type { BlobSource } from "../renames/detect.ts";
import { HEADING } from "./hunks.ts";
import { octal, type PatchOptions, readSide } from "./patch.ts";

// The combined format of git-diff(1): a merge's result against all its parents at once, with a column for each.

export interface CombinedChange {
  readonly path: string;
  readonly parents: readonly (FileVersion | undefined)[];
  readonly after: FileVersion | undefined;
}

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

function buildRows(parents: readonly Uint8Array[], result: Uint8Array, options: LineDiffOptions): Row[] {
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
    const [own, kept] = splitWithoutTail(parent, result);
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

/** One file's part of `git diff --cc`. With `unmerged`, the result is a file in the work tree, and the header is always shown. */
export async function formatCombinedPatch(
  objects: BlobSource,
  { path, parents, after }: CombinedChange,
  options: PatchOptions & { unmerged?: boolean } = {},
): Promise<string> {
  const { context = 3, prefixes = ["a/", "b/"], abbreviate = String, unmerged } = options;
  const sides = await Promise.all(
    [after, ...parents].map((version) => readSide(objects, version, path, options)),
  );
  const [result, ...contents] = sides.map(({ content }) => content);
  const isOpaque = sides.some(({ binary }) => binary);
  const hunks =
    isOpaque || (!after && unmerged)
      ? ""
      : formatRows(
          buildRows(contents, result!, options),
          contents.map((content) => splitLines(content).length),
          context,
        );
  const modeDiffers = parents.some((parent) => parent?.mode !== after?.mode);
  if (!isOpaque && !hunks && !modeDiffers && !unmerged) return "";

  const [id, ...ids] = await Promise.all(
    [unmerged ? undefined : after, ...parents].map((version) =>
      abbreviate(version?.id ?? zeroId(objects.hash)),
    ),
  );
  const isNew = after !== undefined && parents.every((parent) => !parent);
  const modes = parents.map((parent) => octal(parent?.mode ?? 0)).join();
  let header = `diff --cc ${quotePath(path, options)}\nindex ${ids.join()}..${id}\n`;
  if (modeDiffers)
    header += isNew
      ? `new file mode ${octal(after.mode)}\n`
      : after
        ? `mode ${modes}..${octal(after.mode)}\n`
        : `deleted file mode ${modes}\n`;
  if (isOpaque) return `${header}Binary files differ\n`;
  return `${header}--- ${isNew ? "/dev/null" : quotePath(prefixes[0] + path, options)}\n+++ ${after ? quotePath(prefixes[1] + path, options) : "/dev/null"}\n${hunks}`;
}
