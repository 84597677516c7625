import { compareText } from "@packwire/bytes";

const BATCH_SIZE = 1024;

function* itemsOf<Item>(batches: Iterable<readonly Item[]>): Generator<Item, undefined> {
  for (const batch of batches) yield* batch;
}

/** Merges two listings that come in batches, in order of name. A name that is in both is taken from `above`. */
export function* overlay<Item extends { readonly name: string }>(
  below: Iterable<Item[]>,
  above: Iterable<Item[]>,
): Generator<Item[]> {
  const rest = itemsOf(above);
  let next = rest.next().value;
  const merged: Item[] = [];
  for (const batch of below) {
    if (!next || batch.length === 0 || compareText(next.name, batch.at(-1)!.name) > 0) {
      yield batch;
      continue;
    }
    for (const item of batch) {
      for (; next && compareText(next.name, item.name) < 0; next = rest.next().value)
        if (merged.push(next) >= BATCH_SIZE) yield merged.splice(0);
      if (next?.name !== item.name) merged.push(item);
    }
    yield merged.splice(0);
  }
  for (; next; next = rest.next().value) if (merged.push(next) >= BATCH_SIZE) yield merged.splice(0);
  yield merged;
}
