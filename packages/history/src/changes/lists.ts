import type { Change, CombinedChange } from "@packwire/diff";
import { classifyChange } from "@packwire/diff/internal";
import { quotePath } from "@packwire/object";
import type { FileVersion } from "@packwire/walk";
import { renameLabel, type StatLine } from "./stat.ts";

// The forms of a diff that have one line for each path.

export interface ListStyle {
  /** Fields end in NUL, and are not quoted. */
  readonly z?: boolean;
  /** As `core.quotePath`. */
  readonly ascii?: boolean;
}

export const octalMode = (version: FileVersion | undefined): string =>
  (version?.mode ?? 0).toString(8).padStart(6, "0");

function joinFields(start: string | undefined, paths: readonly string[], style: ListStyle): string {
  const fields = [
    ...(start === undefined ? [] : [start]),
    ...paths.map((path) => (style.z ? path : quotePath(path, style))),
  ];
  return style.z ? `${fields.join("\0")}\0` : `${fields.join("\t")}\n`;
}

/** The line of `--name-only`. */
export function formatName(path: string, style: ListStyle): string {
  return joinFields(undefined, [path], style);
}

/** The line of `--name-status`, or with `ids` that of `--raw`. */
export function formatStatus(
  change: Change | CombinedChange,
  ids: readonly string[] | undefined,
  style: ListStyle,
): string {
  const { path, after } = change;
  const parents = "parents" in change ? change.parents : [change.before];
  const start = ids
    ? `${":".repeat(parents.length)}${[...parents, after].map(octalMode).join(" ")} ${ids.join(" ")} `
    : "";
  if ("parents" in change)
    return joinFields(
      start + parents.map((before) => classifyChange({ path, before, after }).status).join(""),
      [path],
      style,
    );
  const { status, from, similarity } = change;
  return from === undefined || similarity === undefined
    ? joinFields(start + status, [from ?? path], style)
    : joinFields(start + status + String(similarity).padStart(3, "0"), [from, path], style);
}

/** A change's path, or its two, as `--stat` and `--summary` show them. */
export function labelOf({ from, path }: Change, style: ListStyle): string {
  const quoted = (name: string): string => quotePath(name, style);
  return from === undefined ? quoted(path) : renameLabel(from, path, quoted);
}

export function formatNumstat(
  { from, path }: Change,
  { binary, added, deleted, name }: StatLine,
  { z }: ListStyle,
): string {
  const counts = binary ? "-\t-" : `${added}\t${deleted}`;
  return z ? `${counts}\t${from === undefined ? "" : `\0${from}\0`}${path}\0` : `${counts}\t${name}\n`;
}

export function formatSummary(change: Change, style: ListStyle): string {
  const { before, after, status, similarity } = change;
  const label = labelOf(change, style);
  if (status === "A" || status === "D")
    return ` ${after ? "create" : "delete"} mode ${octalMode(after ?? before)} ${label}\n`;
  const origin =
    status === "R" || status === "C"
      ? ` ${status === "R" ? "rename" : "copy"} ${label} (${similarity}%)\n`
      : "";
  return before && after && before.mode !== after.mode
    ? `${origin} mode change ${octalMode(before)} => ${octalMode(after)}${origin ? "" : ` ${label}`}\n`
    : origin;
}
