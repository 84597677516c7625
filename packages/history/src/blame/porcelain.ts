import type { DisplayedPerson } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { type Credits, UNKNOWN } from "./credits.ts";
import type { Hunk } from "./hunks.ts";

/** What every format of a blame needs. */
export interface BlameStyle {
  readonly credits: Credits;
  readonly marksIgnored: boolean;
  readonly marksUnblamable: boolean;
  quotePath(path: string): string;
}

/** In the order of the file, with neighbours joined that were neighbours in their commit too. */
export function joinHunks(hunks: readonly Hunk[]): Hunk[] {
  const runs: Hunk[][] = [];
  for (const hunk of hunks.toSorted((a, b) => a.line - b.line)) {
    const last = runs.at(-1)?.at(-1);
    const continues =
      last?.id === hunk.id &&
      last.path === hunk.path &&
      last.line + last.count === hunk.line &&
      last.sourceLine + last.count === hunk.sourceLine &&
      last.ignored === hunk.ignored &&
      last.unblamable === hunk.unblamable;
    if (continues) runs.at(-1)!.push(hunk);
    else runs.push([hunk]);
  }
  return runs.map((run) => {
    const lines = run.flatMap((hunk) => hunk.lines);
    return { ...run[0]!, lines, count: lines.length };
  });
}

function formatPerson(role: string, person: DisplayedPerson | undefined): string {
  const zone = person?.stamp === undefined ? UNKNOWN : person.zone;
  return `${role} ${person?.name ?? UNKNOWN}\n${role}-mail ${person ? `<${person.email}>` : UNKNOWN}\n${role}-time ${person?.stamp ?? 0}\n${role}-tz ${zone}\n`;
}

async function formatCommit({ id, boundary }: Hunk, { credits }: BlameStyle): Promise<string> {
  const { author, committer, summary } = await credits(id);
  return `${formatPerson("author", author)}${formatPerson("committer", committer)}summary ${summary}\n${boundary ? "boundary\n" : ""}`;
}

function formatFile({ previous, path }: Hunk, { quotePath }: BlameStyle): string {
  return `${previous ? `previous ${previous.id} ${quotePath(previous.path)}\n` : ""}filename ${quotePath(path)}\n`;
}

/** The text of `--incremental`, a hunk at a time. */
export async function* formatIncremental(
  hunks: AsyncIterable<Hunk>,
  style: BlameStyle,
): AsyncIterable<string> {
  const shown = new Set<ObjectId>();
  for await (const hunk of hunks) {
    const { id, sourceLine, line, count } = hunk;
    yield `${id} ${sourceLine} ${line} ${count}\n${shown.has(id) ? "" : await formatCommit(hunk, style)}${formatFile(hunk, style)}`;
    shown.add(id);
  }
}

/** The text of `--porcelain`, or with `repeats` of `--line-porcelain`, for hunks that are joined. */
export async function* formatPorcelain(
  hunks: readonly Hunk[],
  style: BlameStyle,
  repeats: boolean,
): AsyncIterable<string> {
  const paths = new Map(hunks.map(({ id, path }) => [id, path]));
  const withSeveralPaths = new Set(
    hunks.filter(({ id, path }) => paths.get(id) !== path).map(({ id }) => id),
  );
  const shown = new Set<ObjectId>();
  for (const hunk of hunks) {
    const { id, sourceLine, line, count, lines } = hunk;
    const commit = repeats || !shown.has(id) ? await formatCommit(hunk, style) : "";
    const details = commit + (commit || withSeveralPaths.has(id) ? formatFile(hunk, style) : "");
    const marks = `${style.marksUnblamable && hunk.unblamable ? "unblamable\n" : ""}${style.marksIgnored && hunk.ignored ? "ignored\n" : ""}`;
    shown.add(id);
    for (const [at, text] of lines.entries())
      yield `${id} ${sourceLine + at} ${line + at}${at === 0 ? ` ${count}` : ""}\n${at === 0 || repeats ? details : ""}${marks}\t${text}\n`;
  }
}
