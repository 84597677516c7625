import { compareText } from "@packwire/bytes";
import { isInRange, type NameRange, overlaps, prefixRange } from "./name-range.ts";

/** The names that start with one of `prefixes` and with none of `except`, as ranges that are in order and apart. */
export function prefixRanges(prefixes: readonly string[], except: readonly string[] = []): NameRange[] {
  let ranges: NameRange[] = [];
  for (const prefix of prefixes.toSorted(compareText))
    if (ranges.length === 0 || !isInRange(prefix, ranges.at(-1)!)) ranges.push(prefixRange(prefix));
  for (const gap of except.map(prefixRange)) {
    ranges = ranges
      .flatMap((range) =>
        overlaps(range, gap)
          ? [
              { ...range, to: gap.from },
              { ...range, from: gap.to },
            ]
          : range,
      )
      .filter(({ from, to }) => compareText(from, to) < 0);
  }
  return ranges;
}
