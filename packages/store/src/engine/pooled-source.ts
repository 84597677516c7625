import { GitError, quote, type RandomAccessSource } from "@packwire/bytes";

/** A process keeps this many files open for all of its stores. */
const USUAL_HANDLES = 96;
/** Up to this many, files that are being worked on stay open too, so that a repack cannot take them away. */
const MOST_HANDLES = 144;

const pool = /* @__PURE__ */ new Set<PooledSource>();
let clock = 0;

/** A file that never changes. It gives up its handle when the process has too many, and opens it again when it is read. */
export class PooledSource implements RandomAccessSource {
  readonly size: number;
  /** Says whether someone is in the middle of work that will need it. */
  isWanted: (() => boolean) | undefined;
  readonly #name: string;
  readonly #reopen: () => Promise<RandomAccessSource>;
  #handle: RandomAccessSource | undefined;
  #opening: Promise<RandomAccessSource> | undefined;
  #readers = 0;
  #usedAt = ++clock;
  #isClosed = false;

  /** `reopen` fails with `not-found` if the file has gone. Without a `handle`, it is first called at the first read. */
  constructor(
    name: string,
    size: number,
    reopen: () => Promise<RandomAccessSource>,
    handle?: RandomAccessSource,
  ) {
    this.size = size;
    this.#name = name;
    this.#reopen = reopen;
    if (handle) this.#join(handle);
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    this.#usedAt = ++clock;
    this.#readers++;
    try {
      if (!this.#handle) this.#opening ??= this.#open().finally(() => (this.#opening = undefined));
      await (this.#handle ?? (await this.#opening!)).read(target, position);
    } finally {
      this.#readers--;
    }
  }

  readNow(target: Uint8Array, position: number): boolean {
    this.#usedAt = ++clock;
    return this.#handle?.readNow?.(target, position) ?? false;
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#leave();
  }

  async #open(): Promise<RandomAccessSource> {
    const handle = await this.#reopen();
    if (!this.#isClosed && handle.size === this.size) return this.#join(handle);
    await handle.close();
    throw new GitError("not-found", `${quote(this.#name)} has been closed or replaced`);
  }

  #join(handle: RandomAccessSource): RandomAccessSource {
    if (pool.size >= USUAL_HANDLES) {
      const resting = [...pool].filter((other) => other.#readers === 0).sort((a, b) => a.#usedAt - b.#usedAt);
      // Nothing that was only read can be lost by a failure to close it.
      const evict = (other: PooledSource): void => void other.#leave().catch(() => {});
      for (const other of resting) if (pool.size >= USUAL_HANDLES && !other.isWanted?.()) evict(other);
      for (const other of resting) if (pool.size >= MOST_HANDLES) evict(other);
    }
    pool.add(this);
    this.#handle = handle;
    return handle;
  }

  async #leave(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    pool.delete(this);
    await handle?.close();
  }
}
