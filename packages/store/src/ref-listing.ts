import { checkpoint } from "@packwire/bytes";
import type { NameRange } from "@packwire/refs";
import { isInRange } from "@packwire/refs/internal";
import { scans } from "./ref-scan.ts";
import type { Ref, RefStore } from "./refs.ts";

/** Beyond this many prefixes, one call of `list` for everything is cheaper than a call for each. */
const MOST_LISTINGS = 64;
const BATCH_SIZE = 1024;

/** A scan of something that can only list by prefix. */
export async function* scanByListing<Item extends { readonly name: string }>(
  ranges: readonly NameRange[],
  list: (prefix: string) => Promise<readonly Item[]>,
): AsyncIterable<Item[]> {
  const prefixes = new Set(ranges.map(({ prefix }) => prefix));
  const isWhole = prefixes.size > MOST_LISTINGS;
  for (const prefix of isWhole ? [""] : prefixes) {
    const wanted = isWhole ? ranges : ranges.filter((range) => range.prefix === prefix);
    const items = await list(prefix);
    for (let start = 0; start < items.length; start += BATCH_SIZE) {
      yield items
        .slice(start, start + BATCH_SIZE)
        .filter(({ name }) => wanted.some((range) => isInRange(name, range)));
    }
  }
}

/** Reads only as far as its caller does, and lets other work run between batches. No batch is empty. */
export async function* scanRefs(
  refs: Pick<RefStore, "list">,
  ranges: readonly NameRange[],
  { peel = false, signal }: { peel?: boolean; signal?: AbortSignal } = {},
): AsyncIterable<readonly Ref[]> {
  if (ranges.length === 0) return;
  const batches =
    scans.get(refs.list)?.(ranges, peel) ?? scanByListing(ranges, (prefix) => refs.list({ prefix, peel }));
  for await (const batch of batches) {
    if (batch.length > 0) yield batch;
    await checkpoint(signal);
  }
}
