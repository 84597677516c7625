import { isGitError, type RandomAccessSource } from "@packwire/bytes";

/** One part of a file. The last is of the kind `damage` if the file is not sound. */
export interface Part {
  /** Where it starts in the file, or for a part `within` a side-band stream, in that stream's data. */
  readonly offset: number;
  readonly kind: string;
  readonly within?: "side-band";
  readonly [field: string]: string | number | undefined;
}

export type Parts = AsyncIterable<Part>;

/** An error as a part. Its message's own offset is used if it has one. */
export function damage(error: unknown, fallback: number, base = 0): Part {
  if (!isGitError(error)) throw error;
  const stated = /at (?:offset|byte) (\d+)/.exec(error.message)?.[1];
  return {
    offset: stated === undefined ? fallback : base + Number(stated),
    kind: "damage",
    message: error.message,
  };
}

export function sourceFrom(source: RandomAccessSource, start: number): RandomAccessSource {
  return {
    size: source.size - start,
    read: (target, position) => source.read(target, start + position),
    close: async () => {},
  };
}

export const hex32 = (value: number): string => value.toString(16).padStart(8, "0");
