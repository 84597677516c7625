import { type ByteStream, checkpoint, GitError, limitExceeded, throwIfAborted } from "@packwire/bytes";
import { forEachLink } from "@packwire/object";
import { idFromBytes, idLength, type ObjectId } from "@packwire/oid";
import { encodePack, PackContents } from "@packwire/packfile";
import type { RefCommand } from "@packwire/protocol";
import { type ObjectStore, type Quarantine, requireObject, type Store } from "@packwire/store";
import { readerOf } from "@packwire/store/internal";
import type { RefView } from "../ref-view.ts";
import type { Settings } from "../settings.ts";
import { abortableStream } from "./abortable.ts";
import { DraftRefs } from "./draft-refs.ts";
import { lentStore } from "./lent-store.ts";

/** A repository as a caller changes it. New objects wait in a quarantine that is never committed, and refs in memory. */
export class Draft {
  readonly store: Store;
  readonly #real: Store;
  readonly #scratch: Quarantine;
  readonly #refs: DraftRefs;
  readonly #maxSize: number;
  readonly #signal: AbortSignal;
  #size = 0;
  #hasEnded = false;

  private constructor(
    real: Store,
    scratch: Quarantine,
    view: RefView,
    settings: Settings,
    signal: AbortSignal,
  ) {
    this.#real = real;
    this.#scratch = scratch;
    this.#maxSize = settings.maxPackSize;
    this.#signal = signal;
    const objects = this.#objects();
    const readConfig = (): ReturnType<Store["readConfig"]> => real.readConfig();
    this.#refs = new DraftRefs(view, { objects, readConfig, bare: true }, () => this.#checkOpen());
    this.store = lentStore(real, objects, this.#refs.store);
  }

  static async open(real: Store, view: RefView, settings: Settings, signal: AbortSignal): Promise<Draft> {
    return new Draft(real, await real.objects.quarantine(), view, settings, signal);
  }

  /** Takes no more changes, and says what a push would ask for. */
  end(): RefCommand[] {
    this.#hasEnded = true;
    return this.#refs.commands();
  }

  /** What the moved refs need and the repository lacks. An object that neither has is left for the push's checks to miss. */
  async *pack(): ByteStream {
    const [scratch, signal] = [this.#scratch, this.#signal];
    const { hash } = scratch;
    const contents = new PackContents(hash);
    const seen = new Set<ObjectId>(this.#refs.commands().map(({ newId }) => newId));
    for (const id of seen) {
      await checkpoint(signal);
      const header = (await this.#real.objects.has(id)) ? undefined : await scratch.readHeader(id);
      if (header) contents.add(id);
      if (!header || header.type === "blob") continue;
      forEachLink(await requireObject(scratch, id), hash, (_, bytes, at) =>
        seen.add(idFromBytes(bytes.subarray(at, at + idLength(hash)))),
      );
    }
    yield* encodePack(scratch, contents, { signal });
  }

  discard(): Promise<void> {
    this.#hasEnded = true;
    return this.#scratch.rollback();
  }

  #checkOpen(): void {
    if (this.#hasEnded) throw new GitError("invalid-argument", "the write has ended, and its draft with it");
    throwIfAborted(this.#signal);
  }

  #reserve(size: number): void {
    this.#checkOpen();
    if (this.#size + size > this.#maxSize) throw limitExceeded("the write", "maxPackSize", this.#maxSize);
    this.#size += size;
  }

  #objects(): ObjectStore {
    const scratch = this.#scratch;
    const objects: ObjectStore = {
      ...readerOf(scratch),
      write: async (object) => {
        this.#reserve(object.content.length);
        return scratch.write(object);
      },
      writeStream: async (header, content, options) => {
        this.#reserve(header.size);
        return scratch.writeStream(header, abortableStream(content, this.#signal), options);
      },
      // For a fetch into the draft. There is nothing to roll back: only what a moved ref reaches is pushed.
      quarantine: async () => ({
        ...objects,
        writePack: async (input, options) => {
          this.#checkOpen();
          const maxPackSize = Math.min(options?.maxPackSize ?? Infinity, this.#maxSize - this.#size);
          const pack = await scratch.writePack(input, { signal: this.#signal, ...options, maxPackSize });
          this.#size += pack.size ?? 0;
          return pack;
        },
        commit: async () => {},
        rollback: async () => {},
      }),
    };
    return objects;
  }
}
