import { GitError, quote } from "@packwire/bytes";
import { compilePosixRegex } from "@packwire/config/internal";
import type { FileLines } from "./file-lines.ts";

/** The first and the last of some lines, counted from 1, or any form of `-L`: `10,+5`, `/start/,/end/`, `:name`. */
export type LineRange = string | { readonly start: number; readonly end?: number };

const PATTERN = String.raw`/(?:\\.|[^\\/])*/`;
const ENDS = /* @__PURE__ */ new RegExp(
  String.raw`^([-+]?\d+|\^?${PATTERN}|\^?)(?:,([-+]?\d+|${PATTERN}|))?$`,
  "s",
);
const FUNCTION = /^(\^?):((?:\\.|[^\\:])+)$/s;

const invalid = (message: string): GitError => new GitError("invalid-argument", message);

/** Whether text has the form of a range, whatever it would find. */
export function isLineRange(text: string): boolean {
  return ENDS.test(text) || FUNCTION.test(text);
}

/** The number of the first line from `from` on that fits. */
function search(
  texts: readonly string[],
  source: string,
  from: number,
  accepts: (text: string) => boolean = () => true,
): number {
  const pattern = compilePosixRegex(source, { syntax: "basic" });
  if (!pattern) throw invalid(`the line range has an invalid expression: ${quote(source)}`);
  const found = texts.findIndex((text, index) => index + 1 >= from && pattern.test(text) && accepts(text));
  if (found < 0) throw invalid(`nothing matches ${quote(source)} from line ${from} on`);
  return found + 1;
}

function lineNumber(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw invalid(`invalid line number: ${text}`);
}

/** A range's first and last line, of which either is 0 if it is left open. Searches start at `from`. */
function endsOf(
  range: string,
  texts: () => readonly string[],
  from: number,
  isHeading: (text: string) => boolean,
): [number, number] {
  const [, fromTop, name] = FUNCTION.exec(range) ?? [];
  if (name !== undefined) {
    const first = search(texts(), name, fromTop ? 1 : from, isHeading);
    return [
      first,
      Math.max(
        texts().findIndex((text, index) => index >= first && isHeading(text)),
        0,
      ),
    ];
  }
  const [, start, end = ""] = ENDS.exec(range) ?? [];
  if (start === undefined) throw invalid(`invalid line range: ${quote(range)}`);
  const locate = (text: string, after: number): number =>
    text.endsWith("/")
      ? search(texts(), text.slice(text.indexOf("/") + 1, -1), text.startsWith("^") ? 1 : after)
      : /\d/.test(text)
        ? lineNumber(text)
        : 0;
  const first = locate(start, from);
  if (!/^[-+]/.test(end)) return [first, locate(end, first + 1)];
  if (Number(end) === 0) throw invalid(`the line range ${quote(range)} is empty`);
  return [first, Number(end) > 0 ? first + Number(end) - 1 : Math.max(first + Number(end) + 1, 1)];
}

/** The chosen lines as ranges in order that do not touch, each from a line up to another, counted from 0. */
export function chooseLines(
  path: string,
  lines: FileLines,
  ranges: readonly LineRange[],
  isHeading: (text: string) => boolean,
): [number, number][] {
  let known: string[] | undefined;
  function texts(): string[] {
    known ??= lines.texts(0, lines.length);
    return known;
  }
  const chosen: [number, number][] = [];
  for (const range of ranges) {
    const text = typeof range === "string" ? range : `${range.start},${range.end ?? ""}`;
    const ends = endsOf(text, texts, (chosen.at(-1)?.[1] ?? 0) + 1, isHeading);
    const [first, last] = ends.includes(0) ? ends : ends.sort((a, b) => a - b);
    if (first > lines.length || (last > 0 && lines.length === 0))
      throw invalid(`the file ${quote(path)} has only ${lines.length} line${lines.length === 1 ? "" : "s"}`);
    chosen.push([Math.max(first, 1) - 1, Math.min(last || Infinity, lines.length)]);
  }
  const joined: [number, number][] = [];
  for (const [start, end] of chosen.sort(([a], [b]) => a - b)) {
    const open = joined.at(-1);
    if (open && start <= open[1]) open[1] = Math.max(open[1], end);
    else if (start < end) joined.push([start, end]);
  }
  return joined;
}
