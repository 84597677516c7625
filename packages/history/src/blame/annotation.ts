import { encodeText } from "@packwire/bytes";
import { formatDate } from "@packwire/object";
import { displayWidth } from "../text/width.ts";
import { type Credit, UNKNOWN } from "./credits.ts";
import type { Hunk } from "./hunks.ts";
import type { BlameStyle } from "./porcelain.ts";

/** The columns before each line. */
export interface Columns {
  /** Of each id. One with fewer marks than another gets more. If this is all of them, marks take the place of some. */
  readonly digits: number;
  readonly blanksBoundary: boolean;
  readonly showsPath: boolean;
  readonly showsSourceLine: boolean;
  readonly showsAuthor: boolean;
  readonly showsEmail: boolean;
  /** A style of `--date`, or undefined for the time as it is stored. */
  readonly date: string | undefined;
  /** Whether the columns are those of `git annotate`, with tabs between them. */
  readonly tabbed: boolean;
}

/** What each style is padded to, so that the lines start in one column. */
const DATE_WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/^rfc/, 31],
  [/^iso/, 25],
  [/^relative/, 22],
  [/^(?:raw|human)/, 16],
  [/^(?:unix|short)/, 10],
  [/^(?:default|local)/, 30],
];

const padded = (text: string, width: number): string =>
  text + " ".repeat(Math.max(width - displayWidth(text), 0));
const sizeOf = (text: string): number => encodeText(text).length;
const aligned = (text: string): string => " ".repeat(Math.max(10 - sizeOf(text), 0)) + text;

function formatTime({ author }: Credit, style: string | undefined): string {
  if (style === undefined)
    return author?.stamp === undefined ? `0 ${UNKNOWN}` : `${author.stamp} ${author.zone}`;
  const epoch = { time: 0, zone: "+0000" };
  const width = DATE_WIDTHS.find(([pattern]) => pattern.test(style))?.[1] ?? sizeOf(formatDate(epoch, style));
  return padded(formatDate(author ?? epoch, style), width);
}

function marksOf({ boundary, ignored, unblamable }: Hunk, style: BlameStyle, columns: Columns): string {
  const marks = [
    boundary && !columns.blanksBoundary && !columns.tabbed && "^",
    unblamable && style.marksUnblamable && "*",
    ignored && style.marksIgnored && "?",
  ];
  return marks.filter(Boolean).join("");
}

/** Blame's text for people, a line at a time. */
export async function* formatAnnotation(
  hunks: readonly Hunk[],
  style: BlameStyle,
  columns: Columns,
): AsyncIterable<string> {
  const nameIn = ({ author }: Credit): string =>
    !author ? UNKNOWN : columns.showsEmail ? `<${author.email}>` : author.name;
  let [idWidth, nameWidth, pathWidth, sourceWidth, lineWidth] = [0, 0, 0, 0, 0];
  for (const hunk of hunks) {
    const { id, path, sourceLine, line, count } = hunk;
    idWidth = Math.max(
      idWidth,
      columns.digits + (columns.digits === id.length ? 0 : marksOf(hunk, style, columns).length),
    );
    nameWidth = Math.max(nameWidth, displayWidth(nameIn(await style.credits(id))));
    pathWidth = Math.max(pathWidth, sizeOf(path));
    sourceWidth = Math.max(sourceWidth, `${sourceLine + count - 1}`.length);
    lineWidth = Math.max(lineWidth, `${line + count - 1}`.length);
  }
  for (const hunk of hunks) {
    const credit = await style.credits(hunk.id);
    const digits = hunk.boundary && columns.blanksBoundary ? " ".repeat(hunk.id.length) : hunk.id;
    const id = (marksOf(hunk, style, columns) + digits).slice(0, idWidth);
    const date = aligned(formatTime(credit, columns.date));
    const path = columns.showsPath ? ` ${hunk.path}${" ".repeat(pathWidth - sizeOf(hunk.path))}` : "";
    const author = columns.showsAuthor ? ` (${padded(nameIn(credit), nameWidth)} ${date}` : "";
    for (const [at, text] of hunk.lines.entries()) {
      const source = columns.showsSourceLine ? ` ${`${hunk.sourceLine + at}`.padStart(sourceWidth)}` : "";
      yield columns.tabbed
        ? `${id}\t(${aligned(nameIn(credit))}\t${date}\t${hunk.line + at})${text}\n`
        : `${id}${path}${source}${author} ${`${hunk.line + at}`.padStart(lineWidth)}) ${text}\n`;
    }
  }
}
