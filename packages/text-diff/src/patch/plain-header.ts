import type { PatchCursor } from "./cursor.ts";
import type { FileHeader } from "./file-patch.ts";
import { isNoFile, LONGEST_HEADER_LINE, readName } from "./names.ts";

/** Mail programs turn the tab before it into spaces. */
const TIMESTAMP =
  /(?:\t|(?<! ) +)(?:\d\d)?\d\d-\d\d-\d\d(?: \d\d:\d\d:\d\d(?:\.\d+)?)?(?: [+-]\d\d:?\d\d)?\n/;
const NEAR_EPOCH = /\t(1969-12-31|1970-01-01) (\d\d:\d\d):00(?:\.0+)? ([+-]\d\d):?(\d\d)\n/;

/** `diff -N` dates a file that does not exist at the start of 1970. */
function isAtEpoch(label: string): boolean {
  const [, day, time, hours, minutes] = NEAR_EPOCH.exec(label) ?? [];
  return day !== undefined && Date.parse(`${day}T${time}:00${hours}:${minutes}`) === 0;
}

const nameIn = (label: string, strip: number): string | undefined =>
  readName(label, strip, TIMESTAMP.test(label) ? TIMESTAMP : undefined);

/** How many components a label's name has before the file's own path, if that is plain to see. */
function guessStrip(label: string, directory: string): number | undefined {
  const name = isNoFile(label) ? undefined : nameIn(label, 0);
  if (name === undefined) return undefined;
  if (!name.includes("/")) return 0;
  if (directory === "") return undefined;
  const depth = directory.split("/").length - 1;
  if (name.startsWith(directory)) return depth;
  return name.startsWith(directory, name.indexOf("/") + 1) ? depth + 1 : undefined;
}

/**
 * Reads the `---` and `+++` of a diff that is not git's, to be applied in `directory`. If no `strip` is given, one
 * that the names show is returned, and holds for the rest of the patch.
 */
export function readPlainHeader(
  cursor: PatchCursor,
  given: number | undefined,
  directory: string,
): [FileHeader, strip: number | undefined] {
  const [before, after] = [cursor.advance().slice("--- ".length), cursor.advance().slice("+++ ".length)];
  if (Math.max(before.length, after.length) > LONGEST_HEADER_LINE)
    throw cursor.error("a file's name is too long");
  const guess = guessStrip(after, directory);
  const strip = given ?? ((guessStrip(before, directory) ?? guess) === guess ? guess : undefined);
  const [old, current] = [before, after].map((label) =>
    isNoFile(label) ? undefined : nameIn(label, strip ?? 1),
  );
  // Of `file` and `file.new`, the shorter is meant.
  const name = old && (!current || current.startsWith(old)) ? old : current;
  if (!name) throw cursor.error("the header names no file");
  const isNew = isNoFile(before) || (!isNoFile(after) && isAtEpoch(before));
  const isDeleted = !isNew && (isNoFile(after) || isAtEpoch(after));
  return [{ oldPath: isNew ? undefined : name, newPath: isDeleted ? undefined : name, plain: true }, strip];
}
