import { GitError } from "@packwire/bytes";
import type { HookClock } from "./hooks/clock.ts";

/** What a `postReceive` gets once the clients have been dropped. */
const LAST_WORDS_MS = 2000;
/** What requests get to take back their locks and quarantines, and scripts to be killed. */
const CLEAN_UP_MS = 1200;

/** Whether `work` ends in time. It rejects if that does. */
export async function endsWithin(work: Promise<unknown>, milliseconds: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, 2 ** 31 - 1), false);
  });
  return Promise.race([work.then(() => true), late]).finally(() => clearTimeout(timer));
}

/** The requests that a server is serving. */
export class Requests {
  readonly #running = new Map<Promise<unknown>, AbortController>();
  #isStopped = false;

  get count(): number {
    return this.#running.size;
  }

  /** `work` gets a signal that fires with the client's, or when the server drops it. */
  track<Value>(
    client: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    if (this.#isStopped) return Promise.reject(stopping());
    const controller = new AbortController();
    const leave = (): void => controller.abort(client?.reason);
    if (client?.aborted) leave();
    client?.addEventListener("abort", leave);
    const tracked = work(controller.signal).finally(() => {
      client?.removeEventListener("abort", leave);
      this.#running.delete(tracked);
    });
    this.#running.set(tracked, controller);
    return tracked;
  }

  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.allSettled(this.#running.keys());
  }

  /** Lets them run for `grace`, then drops their clients, and then gives up on their hooks. Whether none had to be dropped. */
  async finish(grace: number, clock: HookClock): Promise<boolean> {
    if (await endsWithin(this.idle(), grace)) return true;
    this.#isStopped = true;
    for (const controller of this.#running.values()) controller.abort(stopping());
    await endsWithin(this.idle(), LAST_WORDS_MS);
    clock.stop(stopping());
    await endsWithin(this.idle(), CLEAN_UP_MS);
    return false;
  }
}

const stopping = (): GitError => new GitError("busy", "the server is stopping");
