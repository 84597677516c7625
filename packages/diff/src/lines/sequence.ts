import { decodeText } from "@packwire/bytes";

/** One side of a diff: a number for each line, equal where the lines are, and which of them are found to have changed. */
export interface Sequence {
  readonly codes: Int32Array;
  readonly changed: Uint8Array;
}

/** A part of a sequence. Marking it marks the whole. */
export function partOf({ codes, changed }: Sequence, start: number, end: number): Sequence {
  return { codes: codes.subarray(start, end), changed: changed.subarray(start, end) };
}

/** Each line keeps its line feed, so a last one without differs from the same with. */
export function splitLines(content: Uint8Array | string): string[] {
  const text = typeof content === "string" ? content : decodeText(content);
  const lines: string[] = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}
