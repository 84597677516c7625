import { type ByteInput, type ByteStream, collectBytes, limitExceeded, toByteStream } from "@packwire/bytes";
import type { ObjectHeader, RawObject } from "@packwire/object";
import { hashObject, type ObjectId } from "@packwire/oid";
import type { ObjectReader, ObjectWriter, Store } from "@packwire/store";
import { readerOf, withObjects } from "@packwire/store/internal";

/** New objects that wait in memory over a store's own, so that a preview or a conflict stores nothing. */
export class PendingObjects {
  /** It reads both, and writes here. */
  readonly objects: ObjectReader & ObjectWriter;
  readonly #pending = new Map<ObjectId, RawObject>();
  readonly #maxSize: number;
  #size = 0;

  constructor(stored: ObjectReader, maxPendingSize: number = 512 * 2 ** 20) {
    const pending = this.#pending;
    this.#maxSize = maxPendingSize;
    const write = async ({ type, content }: RawObject): Promise<ObjectId> => {
      const id = hashObject(type, content, stored.hash);
      if (pending.has(id)) return id;
      this.#checkRoom(content.length);
      this.#size += content.length;
      pending.set(id, { type, content });
      return id;
    };
    this.objects = {
      ...readerOf(stored),
      prefetch: stored.prefetch && ((ids) => stored.prefetch!(ids.filter((id) => !pending.has(id)))),
      has: async (id) => pending.has(id) || stored.has(id),
      async read(id, allocate) {
        const object = pending.get(id);
        return object ? { type: object.type, content: object.content.slice() } : stored.read(id, allocate);
      },
      async readHeader(id) {
        const object = pending.get(id);
        return object ? { type: object.type, size: object.content.length } : stored.readHeader(id);
      },
      stream: (id): ByteStream =>
        pending.has(id) ? toByteStream(pending.get(id)!.content.slice()) : stored.stream(id),
      write,
      writeStream: async ({ type, size }: ObjectHeader, content: ByteInput) => {
        this.#checkRoom(size);
        return write({ type, content: await collectBytes(content) });
      },
    };
  }

  /** The store as it would be with these objects. */
  over(store: Store): Store {
    return withObjects(store, { ...this.objects, quarantine: () => store.objects.quarantine() });
  }

  /** In the order in which they were made, so that each comes after what it links to. */
  async storeIn(objects: ObjectWriter): Promise<void> {
    for (const object of this.#pending.values()) await objects.write(object);
  }

  #checkRoom(size: number): void {
    if (this.#size + size > this.#maxSize)
      throw limitExceeded("what is newly made", "maxPendingSize", this.#maxSize);
  }
}
