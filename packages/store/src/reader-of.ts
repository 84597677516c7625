import type { ObjectReader } from "./objects.ts";

/** A reader's members in a plain object, for a wrapper to spread and override. */
export function readerOf(objects: ObjectReader): ObjectReader {
  return {
    hash: objects.hash,
    maxTreeDepth: objects.maxTreeDepth,
    atHand: objects.atHand,
    has: (id) => objects.has(id),
    read: (id, allocate) => objects.read(id, allocate),
    readHeader: (id) => objects.readHeader(id),
    stream: (id) => objects.stream(id),
    findByPrefix: (prefix, options) => objects.findByPrefix(prefix, options),
    list: (options) => objects.list(options),
    estimateCount: () => objects.estimateCount(),
    borrowPacks: objects.borrowPacks?.bind(objects),
    commitGraph: objects.commitGraph?.bind(objects),
    prefetch: objects.prefetch?.bind(objects),
  };
}
