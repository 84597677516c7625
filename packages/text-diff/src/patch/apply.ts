import { encodeText, limitExceeded } from "@packwire/bytes";
import type { Hunk, HunkLine } from "../hunks.ts";
import { splitLines } from "../lines/sequence.ts";

export interface ApplyHunksOptions {
  /** Lets a hunk do with this many lines of context on each side, as `-C`. Default: all have to match. */
  minContext?: number;
  /** For a patch made with no context, as `--unidiff-zero`. Otherwise a hunk that has none after it has to end the file. */
  zeroContext?: boolean;
  /** Lines match whatever the amount of white space in them, as `--ignore-whitespace`. */
  ignoreWhitespace?: boolean;
  /** How many pairs of lines may be compared in looking for the hunks. Default: 100 million. */
  maxComparisons?: number;
}

/** The patched text, or else the first hunk that fits nowhere. */
export type AppliedHunks =
  | { readonly content: Uint8Array; readonly rejected?: undefined }
  | { readonly content?: undefined; readonly rejected: Hunk };

interface Anchors {
  readonly start: boolean;
  readonly end: boolean;
}

const LONGEST_SPREAD = 10_000;

const textOf = ({ text, noNewline }: HunkLine): string => (noNewline ? text : `${text}\n`);
const isChange = ({ kind }: HunkLine): boolean => kind !== "context";

function spliced<Item>(items: Item[], start: number, count: number, added: readonly Item[]): Item[] {
  if (added.length > LONGEST_SPREAD) return items.slice(0, start).concat(added, items.slice(start + count));
  items.splice(start, count, ...added);
  return items;
}

/** A text that is being patched. */
class Draft {
  lines: string[];
  /** What each line is compared by. One that a hunk has written, or had as context, matches no later hunk. */
  #keys: (string | undefined)[];
  readonly #keyOf: (line: string) => string;
  readonly #maxComparisons: number;
  #comparisons = 0;

  constructor(
    content: Uint8Array | string,
    { ignoreWhitespace, maxComparisons = 100_000_000 }: ApplyHunksOptions,
  ) {
    this.#keyOf = ignoreWhitespace
      ? (line) => line.replace(/(?<![\r\n])[\r\n]+$/, "").replace(/[ \t\r]+/g, " ")
      : (line) => line;
    this.#maxComparisons = maxComparisons;
    this.lines = splitLines(content);
    this.#keys = this.lines.map(this.#keyOf);
  }

  /** Makes the change at the place nearest to `expected` where it fits, the later of two. Returns whether there is one. */
  change(lines: readonly HunkLine[], expected: number, { start, end }: Anchors): boolean {
    const wanted = lines.filter(({ kind }) => kind !== "added").map((line) => this.#keyOf(textOf(line)));
    this.#spend(lines.length);
    const last = this.lines.length - wanted.length;
    const [lowest, highest] = [end ? Math.max(last, 0) : 0, start ? Math.min(last, 0) : last];
    if (lowest > highest) return false;
    // Dropping context can move the expected place before the first line, and git then looks from the last.
    const origin = expected < 0 ? highest : Math.min(Math.max(expected, lowest), highest);
    for (let distance = 0; origin + distance <= highest || origin - distance >= lowest; distance++) {
      const [later, earlier] = [origin + distance, origin - distance];
      if (later <= highest && this.#has(wanted, later)) return this.#replace(lines, later);
      if (earlier >= lowest && this.#has(wanted, earlier)) return this.#replace(lines, earlier);
    }
    return false;
  }

  #has(wanted: readonly string[], place: number): boolean {
    let same = 0;
    while (same < wanted.length && wanted[same] === this.#keys[place + same]) same++;
    this.#spend(same + 1);
    return same === wanted.length;
  }

  #spend(comparisons: number): void {
    this.#comparisons += comparisons;
    if (this.#comparisons > this.#maxComparisons)
      throw limitExceeded("the search for a hunk's place", "maxComparisons", this.#maxComparisons);
  }

  /** Context stays as the text has it. */
  #replace(lines: readonly HunkLine[], place: number): true {
    const written: string[] = [];
    let count = 0;
    for (const line of lines) {
      if (line.kind !== "deleted")
        written.push(line.kind === "added" ? textOf(line) : this.lines[place + count]!);
      if (line.kind !== "added") count++;
    }
    this.lines = spliced(this.lines, place, count, written);
    this.#keys = spliced(this.#keys, place, count, new Array(written.length));
    return true;
  }
}

/** Tries the whole hunk, and then with less and less of its context. */
function applyHunk(
  draft: Draft,
  hunk: Hunk,
  { minContext = Infinity, zeroContext }: ApplyHunksOptions,
): boolean {
  let { lines } = hunk;
  let leading = Math.max(lines.findIndex(isChange), 0);
  let trailing = lines.length - 1 - lines.findLastIndex(isChange);
  let expected = Math.max(hunk.newStart - 1, 0);
  let anchors = { start: hunk.oldStart <= (zeroContext ? 0 : 1), end: !zeroContext && trailing === 0 };
  while (!draft.change(lines, expected, anchors)) {
    if (Math.max(leading, trailing) <= Math.max(minContext, 0)) return false;
    if (anchors.start || anchors.end) {
      anchors = { start: false, end: false };
      continue;
    }
    if (leading >= trailing) [lines, leading, expected] = [lines.slice(1), leading - 1, expected - 1];
    if (trailing > leading) [lines, trailing] = [lines.slice(0, -1), trailing - 1];
  }
  return true;
}

/** Applies hunks in order, each where `git apply` would find its place. */
export function applyHunks(
  content: Uint8Array | string,
  hunks: readonly Hunk[],
  options: ApplyHunksOptions = {},
): AppliedHunks {
  const draft = new Draft(content, options);
  const rejected = hunks.find((hunk) => !applyHunk(draft, hunk, options));
  return rejected ? { rejected } : { content: encodeText(draft.lines.join("")) };
}
