import { compareText } from "@packwire/bytes";

/** Which of the suffixes spans or starts at `position`: the earliest, and of those the longest. Infinity for none. */
function rankAt(name: string, position: number, suffixes: readonly string[]): number {
  const found = suffixes
    .map((suffix, rank) => ({ rank, suffix, start: name.indexOf(suffix, position - suffix.length) }))
    .filter(({ start }) => start >= 0 && start <= position)
    .sort((a, b) => a.start - b.start || b.suffix.length - a.suffix.length);
  return found[0]?.rank ?? Infinity;
}

/**
 * Orders names as versions, as strverscmp(3) does: digits are a number, or after a leading zero a fraction. A name with
 * one of the suffixes of `versionsort.suffix` comes before the same with a later one, or with none.
 */
export function compareVersions(first: string, second: string, suffixes: readonly string[] = []): number {
  if (first === second) return 0;
  let shared = 0;
  while (first[shared] === second[shared]) shared++;
  const [rankA, rankB] = [rankAt(first, shared, suffixes), rankAt(second, shared, suffixes)];
  if (rankA !== rankB) return rankA < rankB ? -1 : 1;

  const lead = /\d*$/.exec(first.slice(0, shared))![0];
  const digitsOf = (name: string): string => /^\d*/.exec(name.slice(shared))![0];
  const [a, b] = [digitsOf(first), digitsOf(second)];
  let order = 0;
  if (/^[1-9]/.test(lead + a) && /^[1-9]/.test(lead + b)) order = a.length - b.length;
  else if (/^0+$/.test(lead)) order = Number(a === "") - Number(b === "");
  return order || compareText(first, second);
}
