import {
  type ByteStream,
  escapeControls,
  GitError,
  isGitError,
  plainBytes,
  quote,
  throwIfAborted,
} from "@packwire/bytes";

/**
 * For transports: ends every wait on a connection when it falls silent, the caller aborts or it is closed, and
 * turns its failures into `GitError`s. Only time spent waiting for the other side counts as silence.
 */
export class Watchdog {
  readonly #controller = new AbortController();
  readonly #peer: string;
  readonly #timeout: number;
  readonly #caller: AbortSignal | undefined;
  readonly #waiting = new Set<(error: unknown) => void>();
  #producing = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `peer` names the other side in messages. `timeout` is in milliseconds, by default 120,000; 0 means none. */
  constructor(peer: string, options: { timeout?: number; signal?: AbortSignal } = {}) {
    throwIfAborted(options.signal);
    this.#peer = quote(peer);
    this.#timeout = options.timeout ?? 120_000;
    this.#caller = options.signal;
    this.#caller?.addEventListener("abort", this.#onAbort);
  }

  /** Fires when the connection has to be torn down. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Waits for something that the other side has to do. */
  async wait<Value>(event: Promise<Value>): Promise<Value> {
    const { signal } = this;
    let giveUp: (error: unknown) => void = () => {};
    try {
      return await new Promise((resolve, reject) => {
        event.then(resolve, reject);
        if (signal.aborted) return reject(signal.reason);
        giveUp = reject;
        this.#waiting.add(reject);
        this.#restart();
      });
    } catch (cause) {
      throw signal.aborted ? signal.reason : this.#asGitError(cause);
    } finally {
      this.#waiting.delete(giveUp);
      this.#restart();
    }
  }

  /** `wait` for each chunk of an incoming stream. */
  async *incoming(stream: ByteStream): ByteStream {
    const chunks = stream[Symbol.asyncIterator]();
    try {
      for (let next = await this.wait(chunks.next()); !next.done; next = await this.wait(chunks.next())) {
        if (next.value.length > 0) yield plainBytes(next.value);
      }
    } finally {
      // Not awaited: it would queue behind a read that never ends.
      chunks.return?.().catch(() => {});
    }
  }

  /** Passes on an outgoing stream. The clock stops while a chunk is being made, and starts again once it is taken. */
  async *outgoing(stream: ByteStream): ByteStream {
    const produce = (change: number): void => {
      this.#producing += change;
      this.#restart();
    };
    produce(1);
    try {
      for await (const chunk of stream) {
        produce(-1);
        try {
          yield chunk;
        } finally {
          produce(1);
        }
      }
    } catch (error) {
      this.close(error);
      throw error;
    } finally {
      produce(-1);
    }
  }

  /** Fails every wait, now and later, with `reason`. */
  close(reason: unknown = new GitError("network", `the connection to ${this.#peer} is closed`)): void {
    this.#caller?.removeEventListener("abort", this.#onAbort);
    clearTimeout(this.#timer);
    this.#controller.abort(reason);
    for (const giveUp of this.#waiting) giveUp(this.signal.reason);
  }

  /** Stops the clock while this side is busy with something else, such as asking for a password. */
  async paused<Value>(work: Promise<Value>): Promise<Value> {
    this.#producing++;
    try {
      return await this.wait(work);
    } finally {
      this.#producing--;
      this.#restart();
    }
  }

  readonly #onAbort = (): void => {
    this.close(new GitError("aborted", "the operation was aborted", { cause: this.#caller?.reason }));
  };

  #restart(): void {
    clearTimeout(this.#timer);
    if (this.#waiting.size === 0 || this.#producing > 0 || this.#timeout <= 0 || this.signal.aborted) return;
    const expire = (): void =>
      this.close(
        new GitError("timeout", `${this.#peer} was silent for longer than the timeout (${this.#timeout} ms)`),
      );
    this.#timer = setTimeout(expire, Math.min(this.#timeout, 2 ** 31 - 1));
  }

  #asGitError(cause: unknown): GitError {
    if (isGitError(cause)) return cause;
    // `fetch` says only "fetch failed", and keeps the reason a level down.
    let root = cause;
    for (let depth = 0; depth < 5 && root instanceof Error; depth++) {
      root = (root instanceof AggregateError ? root.errors[0] : root.cause) ?? root;
    }
    const reason = escapeControls((root instanceof Error ? root.message : String(root)).trim());
    return new GitError("network", `the connection to ${this.#peer} failed: ${reason}`, { cause });
  }
}
