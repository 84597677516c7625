import { encodeText } from "@packwire/bytes";
import type { LastChange } from "./last-changes.ts";
import type { Entry } from "./listing.ts";

/** FNV-1, of 32 bits. */
function hashOf(path: string): number {
  return encodeText(path).reduce((hash, byte) => Math.imul(hash, 0x0100_0193) ^ byte, 0x811c_9dc5);
}

/**
 * Gives one commit's paths in the order in which `git last-modified` prints them. That is the order of a hash table of all
 * the entries, whose chains grow at the front, and which is made four times as large once it is 80% full. A boundary's are in the tree's order.
 */
export function gitOrderOf(all: readonly Entry[]): (change: LastChange) => string[] {
  let slots = 64;
  let added: { path: string; hash: number }[] = [];
  const inOrder = (): typeof added =>
    added.toReversed().sort((a, b) => (a.hash & (slots - 1)) - (b.hash & (slots - 1)));
  for (const { path } of all) {
    if (added.push({ path, hash: hashOf(path) }) <= slots * 0.8) continue;
    added = inOrder();
    slots *= 4;
  }
  const ranks = new Map(inOrder().map(({ path }, rank) => [path, rank]));
  return ({ entries, boundary }) => {
    const paths = entries.map(({ path }) => path);
    return boundary ? paths : paths.sort((a, b) => ranks.get(a)! - ranks.get(b)!);
  };
}
