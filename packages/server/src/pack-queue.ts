import { GitError } from "@packwire/bytes";
import type { ServerLimits } from "./options.ts";

/** A request's place among those that build or index a pack. */
export interface Ticket {
  /** Waits for a turn at the heavy work, unless it has one. */
  begin(signal: AbortSignal): Promise<void>;
  /** Ends the turn. What is left is moving bytes, at the client's pace. */
  yield(): void;
  release(): void;
}

/** Bounds the packs that are worked on at once, and those that are under way at all. */
export class PackQueue {
  readonly #waiting = new Set<() => void>();
  readonly #mostWaiting: number;
  readonly #capacity: number;
  #freeTurns: number;
  #tickets = 0;

  constructor(limits: ServerLimits) {
    this.#freeTurns = limits.maxConcurrentPacks ?? 2 * countCores();
    this.#mostWaiting = limits.maxWaitingPacks ?? 256;
    this.#capacity = this.#freeTurns + this.#mostWaiting;
  }

  /** `places` is the share of them that is taken. */
  get load(): { running: number; waiting: number; places: number } {
    return {
      running: this.#capacity - this.#mostWaiting - this.#freeTurns,
      waiting: this.#waiting.size,
      places: this.#tickets / this.#capacity,
    };
  }

  /** Fails with `busy` if there is no room. */
  enter(): Ticket {
    if (this.#tickets >= this.#capacity) {
      throw new GitError(
        "busy",
        `the server is busy: it is at the limit maxWaitingPacks (${this.#mostWaiting})`,
      );
    }
    this.#tickets++;
    let working = false;
    const endTurn = (): void => {
      if (!working) return;
      working = false;
      this.#freeTurns++;
      const [next] = this.#waiting;
      next?.();
    };
    const begin = (signal: AbortSignal): Promise<void> =>
      new Promise((resolve, reject) => {
        const leave = (): void => {
          this.#waiting.delete(start);
          reject(signal.reason);
        };
        const start = (): void => {
          this.#waiting.delete(start);
          signal.removeEventListener("abort", leave);
          this.#freeTurns--;
          working = true;
          resolve();
        };
        if (working) return resolve();
        if (signal.aborted) return leave();
        if (this.#freeTurns > 0) return start();
        this.#waiting.add(start);
        signal.addEventListener("abort", leave);
      });
    return {
      begin,
      yield: endTurn,
      release: () => {
        endTurn();
        this.#tickets--;
      },
    };
  }
}

function countCores(): number {
  const { navigator, process } = globalThis as {
    navigator?: { hardwareConcurrency?: number };
    process?: NodeJS.Process;
  };
  return navigator?.hardwareConcurrency ?? process?.getBuiltinModule?.("os").availableParallelism() ?? 2;
}
