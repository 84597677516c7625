import { GitError } from "./error.ts";

/** How far one phase of a long operation has come. */
export interface Progress {
  readonly phase:
    | "counting"
    | "compressing"
    | "writing"
    | "receiving"
    | "resolving"
    | "checkout"
    | "large-files";
  readonly done: number;
  /** While counting, it is 0 until the end. */
  readonly total: number;
  /** The bytes so far, while writing or receiving. */
  readonly bytes?: number;
}

/** What every long operation takes. */
export interface OperationOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Throws an `aborted` error, whose cause is the signal's reason, once the signal has fired. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new GitError("aborted", "the operation was aborted", { cause: signal.reason });
}

/** A browser makes each timer wait for 4 ms. */
function afterTurn(resume: () => void): void {
  const { scheduler } = globalThis as { scheduler?: { postTask?(task: () => void): unknown } };
  if (scheduler?.postTask) scheduler.postTask(resume);
  else (globalThis.setImmediate ?? setTimeout)(resume);
}

const LONGEST_TURN_MS = 5;
let turnStart = 0;

/** Whether `checkpoint` would do anything. A hot loop asks first, and so makes no promise for each step. */
export function isCheckpointDue(signal: AbortSignal | undefined): boolean {
  // `performance` takes Node milliseconds to load. This clock may be set back.
  return Math.abs(Date.now() - turnStart) > LONGEST_TURN_MS || signal?.aborted === true;
}

/**
 * Call between the steps of a long loop. Awaiting a settled promise never reaches the event loop, so
 * without this, timers, sockets and abort signals would wait for the whole loop.
 */
export async function checkpoint(signal: AbortSignal | undefined): Promise<void> {
  if (isCheckpointDue(undefined)) {
    await new Promise<void>((resume) => afterTurn(resume));
    turnStart = Date.now();
  }
  throwIfAborted(signal);
}
