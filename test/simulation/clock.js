// Time, timers and chance, replaced for the whole process, so that a seed decides everything and a day takes no time.

import { setImmediate as nextTurn } from "node:timers/promises";
import { randomNumbers } from "../support/generate.js";

export const HOUR = 3_600_000;

export class Clock {
  now = 1_800_000_000_000;
  /** Counts what has happened, and so orders events that share a millisecond. */
  ticks = 0;
  #timers = [];

  constructor(seed) {
    this.random = randomNumbers(Math.imul(seed + 1, 0x9e3779b1) >>> 0);
    const hex = () =>
      this.random(2 ** 32)
        .toString(16)
        .padStart(8, "0");
    Date.now = () => this.now;
    Math.random = () => this.random(2 ** 32) / 2 ** 32;
    crypto.randomUUID = () => `${hex()}${hex()}${hex()}${hex()}`;
    globalThis.setTimeout = (run, delay = 0, ...args) => this.#after(delay, () => run(...args));
    globalThis.clearTimeout = (timer) => timer?.cancel();
    // These only give way to other work, and nothing else is running.
    globalThis.setImmediate = (run) => queueMicrotask(run);
  }

  pick(choices) {
    return choices[this.random(choices.length)];
  }

  sleep(milliseconds) {
    return new Promise((resume) => this.#after(milliseconds, resume));
  }

  /** Fires timers one at a time, until there is none. */
  async run() {
    for (await nextTurn(); this.#timers.length > 0; await nextTurn()) {
      const timer = this.#timers.pop();
      this.now = timer.time;
      timer.run();
    }
  }

  #after(delay, run) {
    const cancel = () => {
      if (this.#timers.includes(timer)) this.#timers.splice(this.#timers.indexOf(timer), 1);
    };
    const timer = { time: this.now + Math.ceil(delay), run, cancel, unref: () => timer };
    this.#timers.splice(this.#timers.findLastIndex(({ time }) => time > timer.time) + 1, 0, timer);
    return timer;
  }
}
