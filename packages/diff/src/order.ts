import { compileWildcard } from "@packwire/config";

/** Sorts by the first pattern of a `diff.orderFile` that a path, or a directory above it, matches. */
export function compileOrder(
  text: string,
): <Item extends { path: string }>(items: readonly Item[]) => Item[] {
  const patterns = text
    .split("\n")
    .filter((line) => line !== "" && !line.startsWith("#"))
    .map((line) => compileWildcard(line));
  function rankOf(path: string): number {
    const prefixes = Array.from(`${path}/`.matchAll(/\//g), ({ index }) => path.slice(0, index));
    const rank = patterns.findIndex((matches) => prefixes.some((prefix) => matches(prefix)));
    return rank < 0 ? patterns.length : rank;
  }
  return (items) =>
    items
      .map((item) => ({ item, rank: rankOf(item.path) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item);
}
