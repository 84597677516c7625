import type { LineCounts } from "@packwire/diff";
import { plural } from "../text/plural.ts";
import { displayWidth, lastColumns } from "../text/width.ts";

export interface StatLine extends LineCounts {
  readonly name: string;
  readonly unmerged: boolean;
}

/** The columns of a whole line, and the most that its parts may take. */
export interface StatWidths {
  readonly line: number;
  readonly name?: number;
  readonly bar?: number;
}

/** `dir/{old => new}/file`, where the two paths share directories or a tail. */
export function renameLabel(from: string, to: string, showPath: (path: string) => string): string {
  if (showPath(from) !== from || showPath(to) !== to) return `${showPath(from)} => ${showPath(to)}`;
  let [start, end] = [0, 0];
  for (let i = 0; i < from.length && from[i] === to[i]; i++) if (from[i] === "/") start = i + 1;
  // The slash that ends the shared start may begin the shared tail too.
  const longest = Math.min(from.length, to.length) - Math.max(start - 1, 0);
  for (let i = 1; i <= longest && from.at(-i) === to.at(-i); i++) if (from.at(-i) === "/") end = i;
  const middle = `${from.slice(start, from.length - end)} => ${to.slice(start, to.length - end)}`;
  return start + end === 0 ? middle : `${from.slice(0, start)}{${middle}}${from.slice(from.length - end)}`;
}

export function formatTotals(lines: readonly StatLine[]): string {
  const counted = lines.filter(({ unmerged }) => !unmerged);
  const sum = (field: "added" | "deleted"): number =>
    counted.reduce((total, line) => total + (line.binary ? 0 : line[field]), 0);
  const [added, deleted] = [sum("added"), sum("deleted")];
  const files = ` ${plural(counted.length, "file")} changed`;
  if (counted.length === 0) return `${files}\n`;
  return `${files}${added || !deleted ? `, ${plural(added, "insertion")}(+)` : ""}${deleted || !added ? `, ${plural(deleted, "deletion")}(-)` : ""}\n`;
}

/** The lines of `--stat`. If they would not fit, the bars get at most three eighths of the width, and names lose their start. */
export function formatStat(lines: readonly StatLine[], widths: StatWidths): string {
  const most = (measure: (line: StatLine) => number): number =>
    lines.reduce((largest, line) => Math.max(largest, measure(line)), 0);
  const atMost = (limit: number | undefined, width: number): number =>
    limit && limit > 0 ? Math.min(limit, width) : width;
  const digits = (number: number): number => String(number).length;
  const largest = most(({ binary, added, deleted }) => (binary ? 0 : added + deleted));
  const numberWidth = Math.max(
    digits(largest),
    most(({ binary }) => (binary ? 3 : 0)),
  );
  const width = Math.max(widths.line, 22 + numberWidth);
  const room = width - numberWidth - 6;
  let nameWidth = atMost(
    widths.name,
    most(({ name }) => displayWidth(name)),
  );
  let barWidth = Math.max(
    largest,
    most(({ binary, unmerged, added, deleted }) =>
      unmerged ? 4 : binary ? 10 + digits(added) + digits(deleted) : 0,
    ),
  );
  barWidth = atMost(widths.bar, barWidth);
  if (nameWidth + barWidth > room) {
    const share = Math.floor((width * 3) / 8) - numberWidth - 6;
    if (barWidth > share) barWidth = atMost(widths.bar, Math.max(share, 6));
    nameWidth = Math.min(nameWidth, room - barWidth);
    barWidth = room - nameWidth;
  }
  const scale = (count: number): number =>
    count === 0 || barWidth > largest ? count : 1 + Math.floor((count * (barWidth - 1)) / largest);

  function describe({ binary, unmerged, added, deleted }: StatLine): string {
    if (unmerged) return "Unmerged";
    if (binary)
      return "Bin".padStart(numberWidth) + (added || deleted ? ` ${deleted} -> ${added} bytes` : "");
    const total = Math.max(scale(added + deleted), added && deleted ? 2 : 0);
    const plus = added < deleted ? scale(added) : total - scale(deleted);
    return `${String(added + deleted).padStart(numberWidth)}${total ? " " : ""}${"+".repeat(plus)}${"-".repeat(total - plus)}`;
  }
  function fit(name: string): string {
    const shown =
      displayWidth(name) <= nameWidth
        ? name
        : `...${lastColumns(name, nameWidth - 3).replace(/^[^/]*(?=\/)/, "")}`;
    return shown + " ".repeat(Math.max(nameWidth - displayWidth(shown), 0));
  }
  return lines.map((line) => ` ${fit(line.name)} | ${describe(line)}\n`).join("") + formatTotals(lines);
}
