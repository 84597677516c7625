import { encodeText } from "@packwire/bytes";
import { pathOf } from "@packwire/diff/internal";
import { quotePath } from "@packwire/object";
import type { FilePatch } from "@packwire/text-diff";
import { formatName, type ListStyle } from "./lists.ts";
import { formatTotals, type StatLine } from "./stat.ts";

// What `git apply` lists of a patch, which is laid out otherwise than the same lists of `git diff`.

const WIDEST_NAME = 50;
/** For a name and its bar together. */
const WIDTH = 70;

const sizeOf = (text: string): number => encodeText(text).length;
const octal = (mode: number): string => mode.toString(8).padStart(6, "0");

function countsOf(file: FilePatch, style: ListStyle): StatLine {
  const lines = file.hunks.flatMap((hunk) => hunk.lines);
  const count = (wanted: string): number => lines.filter(({ kind }) => kind === wanted).length;
  const name = quotePath(pathOf(file), style);
  return {
    name,
    binary: Boolean(file.binary),
    added: count("added"),
    deleted: count("deleted"),
    unmerged: false,
  };
}

export function formatPatchStat(files: readonly FilePatch[], style: ListStyle): string {
  const lines = files.map((file) => countsOf(file, style));
  const longest = files
    .flatMap(({ oldPath = "", newPath = "" }) => [oldPath, newPath])
    .reduce((most, path) => Math.max(most, sizeOf(quotePath(path, style))), 0);
  const largest = lines.reduce((most, { added, deleted }) => Math.max(most, added + deleted), 0);
  const nameWidth = Math.min(longest, WIDEST_NAME);
  const barWidth = Math.min(largest, WIDTH - nameWidth);
  const scale = (count: number): number =>
    largest && Math.floor((count * barWidth + (largest >> 1)) / largest);
  const rows = lines.map(({ name, binary, added, deleted }) => {
    const shown =
      sizeOf(name) > nameWidth ? `...${name.slice(3 - nameWidth).replace(/^[^/]*(?=\/)/, "")}` : name;
    const bar = "+".repeat(scale(added)).padEnd(scale(added + deleted), "-");
    const padding = " ".repeat(Math.max(nameWidth - sizeOf(shown), 0));
    return ` ${shown}${padding} |${binary ? "  Bin" : `${String(added + deleted).padStart(5)} ${bar}`}\n`;
  });
  return rows.join("") + formatTotals(lines);
}

export function formatPatchNumstat(file: FilePatch, style: ListStyle): string {
  const { binary, added, deleted } = countsOf(file, style);
  return `${binary ? "-\t-" : `${added}\t${deleted}`}\t${formatName(pathOf(file), style)}`;
}

/** `dir/{old => new}`, where the two share directories. */
function moveLabel(from: string, to: string): string {
  let start = 0;
  for (let i = 0; i < from.length && from[i] === to[i]; i++) if (from[i] === "/") start = i + 1;
  return start > 0
    ? `${from.slice(0, start)}{${from.slice(start)} => ${to.slice(start)}}`
    : `${from} => ${to}`;
}

export function formatPatchSummary({
  oldPath,
  newPath,
  oldMode,
  newMode,
  copy,
  score = 0,
}: FilePatch): string {
  const modeOf = (mode: number | undefined): string => (mode ? `mode ${octal(mode)} ` : "");
  if (oldPath === undefined) return ` create ${modeOf(newMode)}${newPath}\n`;
  if (newPath === undefined) return ` delete ${modeOf(oldMode)}${oldPath}\n`;
  let text = "";
  if (oldPath !== newPath) text = ` ${copy ? "copy" : "rename"} ${moveLabel(oldPath, newPath)} (${score}%)\n`;
  else if (score > 0) text = ` rewrite ${newPath} (${score}%)\n`;
  return oldMode && newMode && oldMode !== newMode
    ? `${text} mode change ${octal(oldMode)} => ${octal(newMode)}${text ? "" : ` ${newPath}`}\n`
    : text;
}
