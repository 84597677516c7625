import { decodeText, encodeText, viewOf } from "@packwire/bytes";

/** A list of strings is one. */
export interface Lines {
  readonly length: number;
  at(line: number): string | undefined;
}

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

const TAIL_BLOCK = 1024;

/** How many bytes two texts end with alike, to the nearest four below. */
function sharedTail(a: DataView, b: DataView): number {
  const shift = b.byteLength - a.byteLength;
  const first = Math.max(-shift, 0) + 4;
  let end = a.byteLength;
  while (end >= first && a.getInt32(end - 4, true) === b.getInt32(end + shift - 4, true)) end -= 4;
  return a.byteLength - end;
}

/**
 * Two texts, less most of an end that they share. Git cuts that off, a block at a time, when it is to show no
 * context, and which of several equally short diffs it then finds depends on the cut.
 */
export function withoutTail(
  first: Uint8Array | string,
  second: Uint8Array | string,
): [Uint8Array, Uint8Array] {
  const [a, b] = [first, second].map((text) => (typeof text === "string" ? encodeText(text) : text)) as [
    Uint8Array,
    Uint8Array,
  ];
  const shared = sharedTail(viewOf(a), viewOf(b));
  const cut = a.length - (a.indexOf(0x0a, a.length - shared + (shared % TAIL_BLOCK)) + 1 || a.length);
  return [a.subarray(0, a.length - cut), b.subarray(0, b.length - cut)];
}
