import { GitError, LruCache, quote, type RandomAccessFile } from "@packwire/bytes";
import { attempt, type Draft, type FileHandle, type Snapshot } from "./handles.ts";

/** Each read is a round trip to another process, so whole blocks are read and kept. */
const BLOCK_SIZE = 512 * 1024;
const CACHE_SIZE = 16 * 2 ** 20;
const MOST_PENDING = 4 * 2 ** 20;

/**
 * A page can read a file only once its writes are committed, and each commit copies the file. So recent writes wait in
 * memory, where reads see them, and go into one draft when there are many.
 */
export class OpfsFile implements RandomAccessFile {
  size: number;
  readonly #handle: FileHandle;
  readonly #path: string;
  #snapshot: Snapshot | undefined;
  #blocks = new LruCache<number, Uint8Array>(CACHE_SIZE);
  #draft: Draft | undefined;
  #pending: { position: number; data: Uint8Array<ArrayBuffer> }[] = [];
  #pendingSize = 0;
  #committedSize: number;

  /** Without a snapshot, the file is empty. */
  constructor(handle: FileHandle, path: string, snapshot?: Snapshot) {
    this.#handle = handle;
    this.#path = path;
    this.#snapshot = snapshot;
    this.size = snapshot?.size ?? 0;
    this.#committedSize = this.size;
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    const end = position + target.length;
    if (position < 0 || end > this.size)
      throw new GitError("io", `cannot read ${quote(this.#path)}: it ends at byte ${this.size}`);
    if (this.#draft) await this.sync();
    const place = (bytes: Uint8Array, start: number): void => {
      if (start < end && start + bytes.length > position)
        target.set(bytes.subarray(Math.max(position - start, 0), end - start), Math.max(start - position, 0));
    };
    target.fill(0, Math.max(this.#committedSize - position, 0));
    const first = position - (position % BLOCK_SIZE);
    for (let start = first; start < Math.min(end, this.#committedSize); start += BLOCK_SIZE)
      place(this.#blocks.get(start) ?? (await this.#load(start)), start);
    for (const { position: start, data } of this.#pending) place(data, start);
  }

  async write(bytes: Uint8Array, position: number = this.size): Promise<void> {
    this.#pending.push({ position, data: new Uint8Array(bytes) });
    this.#pendingSize += bytes.length + 256;
    this.size = Math.max(this.size, position + bytes.length);
    if (this.#pendingSize > MOST_PENDING) await attempt("write", this.#path, () => this.#flush());
  }

  async sync(): Promise<void> {
    if (!this.#draft && this.#pending.length === 0) return;
    await attempt("write", this.#path, async () => (await this.#flush()).close()).finally(() => {
      this.#draft = undefined;
    });
    this.#committedSize = this.size;
    this.#snapshot = undefined;
    this.#blocks = new LruCache(CACHE_SIZE);
  }

  close(): Promise<void> {
    return this.sync();
  }

  async #flush(): Promise<Draft> {
    const pending = this.#pending.splice(0);
    this.#pendingSize = 0;
    this.#draft ??= await this.#handle.createWritable({ keepExistingData: this.#committedSize > 0 });
    for (const { position, data } of pending) await this.#draft.write({ type: "write", position, data });
    return this.#draft;
  }

  #load(start: number): Promise<Uint8Array> {
    return attempt("read", this.#path, async () => {
      this.#snapshot ??= await this.#handle.getFile();
      const block = new Uint8Array(await this.#snapshot.slice(start, start + BLOCK_SIZE).arrayBuffer());
      this.#blocks.set(start, block, block.length);
      return block;
    });
  }
}
