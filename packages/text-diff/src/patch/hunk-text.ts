import { type Hunk, type HunkLine, hunkLine } from "../hunks.ts";
import type { PatchCursor } from "./cursor.ts";

export const HUNK_START: RegExp = /^@@ -(\d{1,15})(?:,(\d{1,15}))? \+(\d{1,15})(?:,(\d{1,15}))? @@ ?(.*)\n$/s;

/** Some programs leave out the space before an empty line of context. */
const KINDS: Readonly<Record<string, HunkLine["kind"]>> = {
  " ": "context",
  "\n": "context",
  "-": "deleted",
  "+": "added",
};

/** With `recount`, the hunk goes on for as long as lines look like its own, whatever its ranges say. */
export function readHunk(cursor: PatchCursor, recount: boolean): Hunk {
  const ranges = HUNK_START.exec(cursor.line);
  if (!ranges) throw cursor.error("a hunk's ranges are malformed");
  const numberAt = (group: number): number => Number(ranges[group] ?? 1);
  const [oldStart, oldStated, newStart, newStated] = [numberAt(1), numberAt(2), numberAt(3), numberAt(4)];
  cursor.advance();

  const lines: HunkLine[] = [];
  let [oldCount, newCount] = [0, 0];
  while (recount ? KINDS[cursor.line[0]!] : oldCount !== oldStated || newCount !== newStated) {
    const kind = KINDS[cursor.line[0]!];
    if (!kind || !cursor.line.endsWith("\n"))
      throw cursor.error("the hunk has not the lines that its ranges say");
    const text = cursor.advance().slice(1) || "\n";
    // The words after the backslash are in the sender's language.
    const isCut = cursor.line.startsWith("\\ ");
    if (isCut) cursor.advance();
    lines.push(hunkLine(kind, isCut ? text.slice(0, -1) : text, oldStart + oldCount, newStart + newCount));
    if (kind !== "added") oldCount++;
    if (kind !== "deleted") newCount++;
  }
  if (!recount && lines.every(({ kind }) => kind === "context"))
    throw cursor.error("the hunk changes nothing");
  return { oldStart, oldCount, newStart, newCount, heading: ranges[5]!, lines };
}
