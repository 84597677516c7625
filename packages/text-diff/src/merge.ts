import { encodeText } from "@packwire/bytes";
import { findEdits, type LineDiffOptions, type LineEdit } from "./lines/diff.ts";
import { splitLines } from "./lines/sequence.ts";

/** The names on conflict markers. */
export interface MergeLabels {
  base?: string;
  ours?: string;
  theirs?: string;
}

export interface TextMergeOptions {
  labels?: MergeLabels;
  /** As `merge.conflictStyle`. The last two show the base as well. Default: `merge`. */
  style?: "merge" | "diff3" | "zdiff3";
  /** Settles each conflict for one side, or with `union` keeps both. */
  favor?: "ours" | "theirs" | "union";
  /** Default: 7. */
  markerSize?: number;
  /** Default: `histogram`, as in `git merge`. */
  algorithm?: LineDiffOptions["algorithm"];
}

type Span = readonly [start: number, end: number];

/** A stretch of the three texts. Between two of them, ours and theirs agree. */
interface Region {
  readonly winner: "ours" | "theirs" | undefined;
  readonly base: Span;
  readonly ours: Span;
  readonly theirs: Span;
}

type Texts = Record<"base" | "ours" | "theirs", readonly string[]>;

const linesOf = (texts: Texts, region: Region, side: keyof Texts): string[] =>
  texts[side].slice(...region[side]);

/** Groups the two sides' edits wherever they overlap or touch in the base. */
function findRegions(texts: Texts, options: LineDiffOptions): Region[] {
  const [ours, theirs] = [texts.ours, texts.theirs].map((lines) => ({
    edits: findEdits(texts.base, lines, options),
    next: 0,
    shift: 0,
  }));
  const sides = [ours!, theirs!];
  const regions: Region[] = [];
  const nextStart = (): number =>
    Math.min(...sides.map(({ edits, next }) => edits[next]?.oldStart ?? Infinity));
  for (let start = nextStart(); start < Infinity; start = nextStart()) {
    const before = sides.map(({ next, shift }) => ({ next, shift }));
    let end = start;
    while (nextStart() <= end) {
      const side = sides.find(({ edits, next }) => edits[next] && edits[next].oldStart <= end)!;
      const { oldEnd, newEnd } = side.edits[side.next++]!;
      side.shift = newEnd - oldEnd;
      end = Math.max(end, oldEnd);
    }
    const [ourEdits, theirEdits] = sides.map(({ edits, next }, index) =>
      edits.slice(before[index]!.next, next),
    ) as [LineEdit[], LineEdit[]];
    const [ourSpan, theirSpan] = sides.map(
      ({ shift }, index): Span => [start + before[index]!.shift, end + shift],
    ) as [Span, Span];
    const region: Region = {
      winner: ourEdits.length === 0 ? "theirs" : theirEdits.length === 0 ? "ours" : undefined,
      base: [start, end],
      ours: ourSpan,
      theirs: theirSpan,
    };
    const isOneEdit =
      !region.winner &&
      [...ourEdits, ...theirEdits].every(({ oldStart, oldEnd }) => oldStart === start && oldEnd === end);
    if (!isOneEdit || linesOf(texts, region, "ours").join("") !== linesOf(texts, region, "theirs").join(""))
      regions.push(region);
  }
  return regions;
}

/** Conflicts with no more lines than this between them read better as one. */
const SHORTEST_GAP = 3;

/** Narrows each conflict to the lines in which the two sides differ. */
function narrow(regions: readonly Region[], texts: Texts, options: LineDiffOptions): Region[] {
  const pieces = regions.flatMap((region): Region[] => {
    if (region.winner) return [region];
    const [ours, theirs] = [region.ours[0], region.theirs[0]];
    const edits = findEdits(linesOf(texts, region, "ours"), linesOf(texts, region, "theirs"), options);
    if (edits.length === 0) return [{ ...region, winner: region.ours[1] > ours ? "ours" : undefined }];
    return edits.map((edit) => ({
      ...region,
      ours: [ours + edit.oldStart, ours + edit.oldEnd],
      theirs: [theirs + edit.newStart, theirs + edit.newEnd],
    }));
  });
  const joined: Region[] = [];
  for (const piece of pieces) {
    const last = joined.at(-1);
    if (!last || last.winner || piece.winner || piece.ours[0] - last.ours[1] > SHORTEST_GAP)
      joined.push(piece);
    else
      joined[joined.length - 1] = {
        ...last,
        ours: [last.ours[0], piece.ours[1]],
        theirs: [last.theirs[0], piece.theirs[1]],
      };
  }
  return joined;
}

/** Moves what both sides start and end with out of a conflict. */
function trim(region: Region, { ours, theirs }: Texts): Region {
  let [[a, aEnd], [b, bEnd]] = [region.ours, region.theirs];
  for (; a < aEnd && b < bEnd && ours[a] === theirs[b]; b++) a++;
  for (; a < aEnd && b < bEnd && ours[aEnd - 1] === theirs[bEnd - 1]; bEnd--) aEnd--;
  return region.winner ? region : { ...region, ours: [a, aEnd], theirs: [b, bEnd] };
}

/** Markers end in CRLF if the base's first line does, and neither side's line before the conflict says otherwise. */
function lineEndAt(region: Region, texts: Texts): string {
  function usesCrlf(lines: readonly string[], index: number): boolean | undefined {
    return (lines[index]?.endsWith("\n") ? lines[index] : lines[index - 1])?.endsWith("\r\n");
  }
  const sides = (["ours", "theirs"] as const).map((side) =>
    usesCrlf(texts[side], Math.max(region[side][0] - 1, 0)),
  );
  return usesCrlf(texts.base, 0) && !sides.includes(false) ? "\r\n" : "\n";
}

/** Merges two descendants of a text, line by line. `conflicts` counts the places that are left between markers. */
export function mergeText(
  base: Uint8Array | string,
  ours: Uint8Array | string,
  theirs: Uint8Array | string,
  options: TextMergeOptions = {},
): { content: Uint8Array; conflicts: number } {
  const { labels = {}, style = "merge", favor, markerSize = 7, algorithm = "histogram" } = options;
  const texts = { base: splitLines(base), ours: splitLines(ours), theirs: splitLines(theirs) };
  const diffOptions = { algorithm, indentHeuristic: false };
  const found = findRegions(texts, diffOptions);
  const regions =
    style === "merge"
      ? narrow(found, texts, diffOptions)
      : style === "zdiff3"
        ? found.map((region) => trim(region, texts))
        : found;

  let [text, position, conflicts] = ["", 0, 0];
  for (const region of regions) {
    text += texts.ours.slice(position, region.ours[0]).join("");
    position = region.ours[1];
    const end = lineEndAt(region, texts);
    const plain = (side: keyof Texts): string => linesOf(texts, region, side).join("");
    const ended = (side: keyof Texts): string =>
      plain(side) + (plain(side) === "" || plain(side).endsWith("\n") ? "" : end);
    const marker = (sign: string, label?: string): string =>
      `${sign.repeat(markerSize)}${label === undefined ? "" : ` ${label}`}${end}`;
    const winner = region.winner ?? favor;
    if (winner) {
      text += winner === "union" ? ended("ours") + plain("theirs") : plain(winner);
      continue;
    }
    conflicts++;
    text += marker("<", labels.ours) + ended("ours");
    if (style !== "merge") text += marker("|", labels.base) + ended("base");
    text += marker("=") + ended("theirs") + marker(">", labels.theirs);
  }
  return { content: encodeText(text + texts.ours.slice(position).join("")), conflicts };
}
