import { GitError } from "@packwire/bytes";

export const DEFAULT_HOOK_TIMEOUT = 600_000;

/** The server's own fault, unlike the `timeout` of a silent client. */
export class HookTimeout extends GitError {}

export interface WaitOptions<Value> {
  /** How long the hook may go on once it has been told to stop, in milliseconds. Default: 0. */
  grace?: number;
  /** Gets what the hook gives after it has been given up on. */
  onLate?: (value: Value) => unknown;
}

/** Hooks that share one signal. Once it has fired, no more of them are called. */
export interface HookScope {
  /** Fires when the client leaves, one of the hooks runs out of time, or the server stops. */
  readonly signal: AbortSignal;
  run<Value>(
    name: string,
    hook: () => Value | Promise<Value>,
    options?: WaitOptions<Value>,
  ): Value | Promise<Value>;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

/** Puts a time limit on every wait for one server's hooks. */
export class HookClock {
  /** In milliseconds. 0 means none. */
  readonly timeout: number;
  readonly #waiting = new Set<() => void>();
  #stopped: GitError | undefined;

  constructor(timeout: number = DEFAULT_HOOK_TIMEOUT) {
    this.timeout = Math.min(timeout, 2 ** 31 - 1);
  }

  /** Without `client`, the hooks go on when the client has left. */
  scope(client?: AbortSignal): HookScope {
    const controller = new AbortController();
    if (client?.aborted) controller.abort(client.reason);
    client?.addEventListener("abort", () => controller.abort(client.reason), { signal: controller.signal });
    return {
      signal: controller.signal,
      run: (name, hook, options = {}) => {
        if (this.#stopped) controller.abort(this.#stopped);
        controller.signal.throwIfAborted();
        const result = hook();
        return isThenable(result) ? this.#wait(name, Promise.resolve(result), controller, options) : result;
      },
    };
  }

  /** Gives up on every hook, now and later. */
  stop(reason: GitError): void {
    this.#stopped = reason;
    for (const stop of this.#waiting) stop();
  }

  async #wait<Value>(
    name: string,
    result: Promise<Value>,
    controller: AbortController,
    { grace = 0, onLate }: WaitOptions<Value>,
  ): Promise<Value> {
    const { signal } = controller;
    const message = `the ${name} hook timed out: it ran for longer than hookTimeout (${this.timeout} ms)`;
    const expire = (): void => controller.abort(new HookTimeout("timeout", message));
    const stop = (): void => controller.abort(this.#stopped);
    let timer = this.timeout > 0 ? setTimeout(expire, this.timeout) : undefined;
    let onAbort = (): void => {};
    this.#waiting.add(stop);
    try {
      return await new Promise<Value>((resolve, reject) => {
        const giveUp = (): void => {
          reject(signal.reason);
          result.then(onLate).catch(() => {});
        };
        onAbort = () => {
          clearTimeout(timer);
          if (grace > 0) timer = setTimeout(giveUp, grace);
          else giveUp();
        };
        result.then(resolve, (error) => reject(signal.aborted ? signal.reason : error));
        if (signal.aborted) onAbort();
        else signal.addEventListener("abort", onAbort);
      });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", onAbort);
      this.#waiting.delete(stop);
    }
  }
}
