import { GitError } from "@packwire/bytes";

interface Details {
  /** Whether the service has said that it did nothing. */
  readonly isRefusal?: boolean;
  /** How long it has asked to be left alone, in milliseconds. */
  readonly wait?: number;
  readonly cause?: unknown;
}

/** A failure that may pass: a limit on the rate, a conflict, a server's fault, or a broken connection. */
export class Setback extends Error {
  readonly isRefusal: boolean;
  readonly wait: number;

  constructor(message: string, { isRefusal = false, wait = 0, cause }: Details = {}) {
    super(message, { cause });
    this.isRefusal = isRefusal;
    this.wait = wait;
  }
}

/** With the pauses below, about ten seconds' worth. */
const MOST_TRIES = 9;
const LONGEST_PAUSE_MS = 4000;
const LONGEST_ASKED_WAIT_MS = 30_000;

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, Math.min(milliseconds, LONGEST_ASKED_WAIT_MS)));
}

/** For work that does no harm if it is done twice. */
export async function withRetries<Value>(work: (isRepeat: boolean) => Promise<Value>): Promise<Value> {
  for (let tries = 1; ; tries++) {
    try {
      return await work(tries > 1);
    } catch (error) {
      if (!(error instanceof Setback)) throw error;
      if (tries === MOST_TRIES) throw new GitError("io", error.message, { cause: error.cause });
      await pause(
        Math.max(error.wait, ((1 + Math.random()) / 2) * Math.min(20 * 2 ** tries, LONGEST_PAUSE_MS)),
      );
    }
  }
}
