import {
  type BlameStyle,
  type Columns,
  type Credit,
  creditsOf,
  formatAnnotation,
  formatIncremental,
  formatPorcelain,
  type Hunk,
  joinHunks,
} from "@packwire/history/internal";
import { formatDate } from "@packwire/object";
import { idLength } from "@packwire/oid";
import type { Context } from "../context.ts";
import { wholeNumber } from "../flags/arguments.ts";
import { mailmapOf } from "../repository/mailmap.ts";
import { pathFormatter } from "../repository/paths.ts";
import { idFormatter, revisionsOf } from "../repository/revisions.ts";
import { flush, print } from "../terminal/output.ts";
import type { BlameFlags } from "./flags.ts";

async function styleOf(context: Context, flags: BlameFlags, draft: Credit | undefined): Promise<BlameStyle> {
  const config = await context.config();
  const { objects } = await revisionsOf(context);
  const encoding =
    flags.encoding ?? config.get("i18n.logOutputEncoding") ?? config.get("i18n.commitEncoding") ?? "UTF-8";
  return {
    credits: creditsOf(objects, await mailmapOf(context), flags.encoding === "none" ? "" : encoding, draft),
    marksIgnored: config.getBoolean("blame.markIgnoredLines") ?? false,
    marksUnblamable: config.getBoolean("blame.markUnblamableLines") ?? false,
    quotePath: await pathFormatter(context),
  };
}

/** As many as are asked for, or as tell these commits from all other objects. */
async function digitsOf(
  context: Context,
  { l, abbrev }: BlameFlags,
  hunks: readonly Hunk[],
): Promise<number> {
  if (l || abbrev === false || abbrev === "0") return idLength((await context.store()).hash) * 2;
  if (abbrev) return Math.max(wholeNumber(abbrev, "--abbrev"), 4);
  const shorten = await idFormatter(context, "");
  let digits = 0;
  for (const id of new Set(hunks.map((hunk) => hunk.id)))
    digits = Math.max(digits, (await shorten(id)).length);
  return digits;
}

async function columnsOf(
  context: Context,
  flags: BlameFlags,
  path: string,
  hunks: readonly Hunk[],
): Promise<Columns> {
  const config = await context.config();
  const date = flags.c ? "iso" : (flags.date ?? config.get("blame.date") ?? "iso");
  // An unknown style fails even where no date is shown.
  formatDate({ time: 0, zone: "+0000" }, date);
  return {
    digits: await digitsOf(context, flags, hunks),
    blanksBoundary: flags.b ?? config.getBoolean("blame.blankBoundary") ?? false,
    showsPath: flags.showName ?? hunks.some((hunk) => hunk.path !== path),
    showsSourceLine: flags.showNumber ?? false,
    showsAuthor: !flags.s,
    showsEmail: flags.showEmail ?? config.getBoolean("blame.showEmail") ?? false,
    date: flags.t ? undefined : date,
    tabbed: flags.c ?? false,
  };
}

/** `draft` is for the lines that are in no commit. */
export async function printBlame(
  context: Context,
  flags: BlameFlags,
  path: string,
  found: AsyncIterable<Hunk>,
  draft: Credit | undefined,
): Promise<void> {
  const style = await styleOf(context, flags, draft);
  if (flags.incremental) {
    for await (const text of formatIncremental(found, style)) {
      print(text);
      flush();
    }
    return;
  }
  const all: Hunk[] = [];
  for await (const hunk of found) all.push(hunk);
  const hunks = joinHunks(all);
  const texts =
    flags.porcelain || flags.linePorcelain
      ? formatPorcelain(hunks, style, flags.linePorcelain ?? false)
      : formatAnnotation(hunks, style, await columnsOf(context, flags, path, hunks));
  for await (const text of texts) print(text);
}
