import type { ObjectId } from "@packwire/oid";
import type { ObjectStore } from "./objects.ts";
import { readerOf } from "./reader-of.ts";

/**
 * The objects of a partial clone, with those that are missing fetched when they are read. Reads that miss
 * together share one call of `fetchMissing`, which stores the objects. `has` and `list` fetch nothing.
 */
export function withPromisedObjects(
  objects: ObjectStore,
  fetchMissing: (ids: ObjectId[]) => Promise<void>,
): ObjectStore {
  let batch: { ids: Set<ObjectId>; done: Promise<void> } | undefined;
  let last: Promise<unknown> = Promise.resolve();

  /** The reads that have yet to find out whether they miss. */
  const looking = new Set<Promise<unknown>>();

  async function lacking(ids: Iterable<ObjectId>): Promise<ObjectId[]> {
    const missing: ObjectId[] = [];
    for (const id of ids) if (!(await objects.has(id))) missing.push(id);
    return missing;
  }

  async function send(ids: Set<ObjectId>, after: Promise<unknown>): Promise<void> {
    // Whoever else misses in this turn of the event loop, or during the fetch before, joins in.
    await Promise.all([after, new Promise((resume) => setTimeout(resume))]);
    await Promise.allSettled(looking);
    batch = undefined;
    const missing = await lacking(ids);
    if (missing.length > 0) await fetchMissing(missing);
  }

  function request(wanted: readonly ObjectId[]): Promise<void> {
    if (!batch) {
      const ids = new Set<ObjectId>();
      batch = { ids, done: send(ids, last) };
      last = batch.done.catch(() => {});
    }
    for (const id of wanted) batch.ids.add(id);
    return batch.done;
  }

  async function find<Value>(
    id: ObjectId,
    look: () => Promise<Value | undefined>,
  ): Promise<Value | undefined> {
    const first = look();
    looking.add(first);
    let found: Value | undefined;
    try {
      found = await first;
    } finally {
      looking.delete(first);
    }
    return found ?? request([id]).then(look);
  }

  async function prefetch(ids: readonly ObjectId[]): Promise<void> {
    const missing = await lacking(new Set(ids));
    if (missing.length > 0) await request(missing);
  }

  return {
    ...readerOf(objects),
    prefetch,
    read: (id) => find(id, () => objects.read(id)),
    readHeader: (id) => find(id, () => objects.readHeader(id)),
    async *stream(id) {
      await prefetch([id]);
      yield* objects.stream(id);
    },
    write: (object) => objects.write(object),
    writeStream: (header, content, options) => objects.writeStream(header, content, options),
    quarantine: () => objects.quarantine(),
  };
}
